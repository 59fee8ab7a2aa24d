import re
import tomllib

import numpy as np
import pytest

from rotorloop import InputError, Parameters
from rotorloop.bindings.hosts.discon import Discon
from rotorloop.parameters.schema import KEYS
from rotorloop.parameters.values import settings_record
from tests.support import DEMANDS, play, replay, trace


def load(tmp_path, content):
    path = tmp_path / "tür bine.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return Parameters.load(path)


def test_a_written_file_is_toml_and_reads_back_exactly(tuned, tuned_file):
    document = tomllib.loads(tuned_file.read_text())
    flat = {f"{s}.{k}": v for s, keys in document.items() if isinstance(keys, dict) for k, v in keys.items()}
    assert {k: tuple(v) if isinstance(v, list) else v for k, v in flat.items()} | {"format": 1} == dict(tuned)
    assert Parameters.load(tuned_file) == tuned
    assert not any(tuned[f"{KEYS[name].section}.enabled"] for name in KEYS.keys() - tuned.keys())


def test_the_record_is_in_si_and_one_value_fills_a_table(tuned):
    record = settings_record(tuned.replace({"pitch.integral_gain": 0.5, "actuator.max_rate_deg_s": 180}))
    table = record["pitch"]["integral_gain"]
    assert list(table["values"][: table["count"]]) == [0.5] * len(tuned["schedule.pitch_deg"])
    assert record["actuator"]["max_rate"] == pytest.approx(np.pi)


ROWS = trace(100)
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: ("# Düsseldorf 10°\n" + text).encode("cp1252"),
    "upper case": str.upper,
    "tabs": lambda text: text.replace(" = ", "\t=\t"),
    "no-break spaces": lambda text: text.replace(" = ", "\u00a0= "),
    "typographic signs": lambda text: re.sub(r'"(\w+)"', "\u201c\\1\u201d", text).replace(" -", " \u2212"),
    "fortran exponents": lambda text: re.sub(r"(\d)e([-+]\d)", r"\1D\2", text),
    "no last newline": str.rstrip,
}


@pytest.mark.parametrize("how", SAVED_AS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tuned, tuned_file, tmp_path, how):
    assert load(tmp_path, SAVED_AS[how](tuned_file.read_text())) == tuned


@pytest.mark.parametrize(
    ("key", "line", "cause"),
    [
        ("max_rate_deg_s", "max_rate = 10", "unknown key actuator.max_rate; did you mean actuator.max_rate_deg_s?"),
        ("gear_ratio", "gaer_ratio = 97", "did you mean turbine.gear_ratio?"),
        ("max_rate_deg_s", "max_rate_deg_s = -1", "out of range"),
        ("max_rate_deg_s", "max_rate_deg_s = 7,5", "decimal comma"),
        ("max_rate_deg_s", "max_rate_deg_s = nan", "finite number"),
        ("max_rate_deg_s", "max_rate_deg_s = 1e999", "finite number"),
        ("max_rate_deg_s", "max_rate_deg_s = 1O", "finite number"),
        ("max_rate_deg_s", "max_rate_deg_s = 10 deg/s", "unexpected 'deg/s'"),
        ("max_rate_deg_s", "max_rate_deg_s 10", "expected key = value"),
        ("max_rate_deg_s", "max_rate_deg_s =", "has no value"),
        ("max_rate_deg_s", "max_angle_deg = 80", "set twice"),
        ("min_angle_deg", "min_angle_deg = 90", "must be below actuator.max_angle_deg"),
        ("harmonics", "harmonics = [1, 4]", "from 1 to 3"),
        ("harmonics", "harmonics = [1.5]", "whole number"),
        ("harmonics", "harmonics = [1 2]", "needs ',' or ']'"),
        ("harmonics", "harmonics = [1, 2, 3, 1]", "at most 3"),
        ("notches_hz", "notches_hz = [0,6, 1,7]", "out of range"),
        ("notches_hz", "notches_hz = [1,6, 1,7]", "decimal comma"),
        ("notch_width", "notch_width = [1, 1, 1]", "or 2 to match speed_filter.notches_hz"),
        ("pitch_deg", "pitch_deg = [3, 2]", "must increase"),
        ("law", 'law = "best"', "one of k_omega_squared, tip_speed_ratio"),
        ("emulate", "emulate = 1", "one of false, true"),
        ("format", "format = 99", "needs a newer rotorloop"),
        (r"\[torque\]", "[torqe]", "did you mean [torque]?"),
    ],
)
def test_a_mistake_is_named_with_its_file_and_line(tuned_file, tmp_path, key, line, cause):
    lines = tuned_file.read_text().split("\n")
    index = next(i for i, text in enumerate(lines) if re.match(rf"{key}( =|$)", text))
    lines[index] = line
    with pytest.raises(InputError) as error:
        load(tmp_path, "\n".join(lines))
    assert f"tür bine.toml, line {index + 1}: " in str(error.value)
    assert cause in str(error.value)


def test_a_file_that_is_cut_off_anywhere_is_refused(tuned_file, tmp_path):
    text = tuned_file.read_text()
    end = text.index("complete = true") + len("complete = true")
    for length in {*range(0, end, 97), *(m.end() for m in re.finditer("\n\n", text)), end - 1}:
        with pytest.raises(InputError, match=r"line \d+"):
            load(tmp_path, text[:length])


def test_a_missing_optional_section_is_off_and_a_missing_key_is_named(tuned_file, tmp_path):
    text = tuned_file.read_text()
    bare = load(tmp_path, re.sub(r"(?ms)^\[(ipc|side_damper|wind_estimator)\].*?\n\n", "", text))
    assert (bare["ipc.harmonics"], bare["side_damper.enabled"], bare["wind_estimator.enabled"]) == ((), False, False)
    with pytest.raises(InputError, match=r"side_damper\.gain is missing"):
        bare.replace({"side_damper.enabled": True})
    with pytest.raises(InputError, match=r"line \d+: turbine\.gear_ratio is missing"):
        load(tmp_path, re.sub(r"gear_ratio =.*\n", "", text))


def test_what_is_no_parameter_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="limit of 1 MiB"):
        load(tmp_path, b"#" * (2**20 + 1))
    with pytest.raises(InputError, match="line 1"):
        load(tmp_path, np.random.default_rng(0).bytes(5000))
    with pytest.raises(InputError, match="is not a file"):
        Parameters.load(tmp_path)


def test_users_text_stays_text(tuned, tmp_path):
    Parameters(tuned, ["deck\n[ipc]\rharmonics = []\u2028"]).save(tmp_path / "p.toml")
    assert Parameters.load(tmp_path / "p.toml") == tuned
    with pytest.raises(InputError):
        tuned.replace({"torque.law": 'k_omega_squared"\nipc.harmonics = [] #'})


@pytest.mark.parametrize("how", SAVED_AS)
def test_the_library_reads_it_alike_under_a_path_with_spaces_and_accents(tuned, tuned_file, library, tmp_path, how):
    content, file = SAVED_AS[how](tuned_file.read_text()), tmp_path / "tür bine é.toml"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    with Discon(library, file, tmp_path / "run") as host:
        left, messages = play(host, ROWS)
    assert messages == []
    assert np.array_equal(left[:, DEMANDS], replay(tuned, ROWS)[0][:, DEMANDS])
