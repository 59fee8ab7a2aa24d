import json
import re
from html.parser import HTMLParser

import pytest

from tests.bindings import made_lin
from tests.bindings.test_cli import run

WITHOUT_DAMPERS = {f"{part}_damper.enabled": False for part in ("fore_aft", "side")}  # fewer plots to draw


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data + "\n"


def test_the_report_and_the_json_agree_and_a_file_name_stays_text(capsys, tmp_path, tuned, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tuned.replace({"lqg.enabled": False, **WITHOUT_DAMPERS}).save(file := tmp_path / "<b>$a&b$.toml")
    file.write_bytes(file.read_text().replace("\n", "\r\n").encode("utf-16"))
    status, out, _ = run(capsys, "analyze", file.name, "--wind", "16,8", "--wind", "1", "--json")
    figures, page = json.loads(out), Page(tmp_path / "<b>$a&b$-analysis.html")
    below, above = figures["points"]
    assert (status, figures["stable"], below["wind"], above["wind"]) == (0, True, 8, 16)
    assert figures["notes"] == ["The turbine makes no power at 1 m/s, which is left out."]
    assert set(above["loops"]) - set(below["loops"]) >= {"collective pitch", "1p and 2p pitch", "3p pitch"}
    assert list(above["floquet"]["unstable_gain_factor"]) == ["1p", "2p", "3p", "all"]
    factor = above["loops"]["collective pitch"]["unstable_gain_factor"]
    assert figures["least"]["collective pitch"]["unstable_gain_factor"] == {"value": factor, "wind": 16}
    assert f"{factor:.3g} at 16 m/s" in page.text
    assert f"Stability of {file.name}" in page.text
    assert not page.tags & {"b", "script", "link"}
    assert (list(below["steps"]), list(above["steps"])) == (["wind"], ["wind", "reference"])
    assert f"{above['steps']['wind']['peak_speed_rpm']:.3g}" in page.text
    assert len(page.links) == 5 + len(figures["least"])
    assert all(link.startswith("data:image/png;base64,") for link in page.links)


def test_loops_whose_signals_the_lin_files_lack_are_left_out(capsys, tmp_path, tuned):
    tuned.replace({"pitch.integral_gain": 0.2}).save(file := tmp_path / "p.toml")
    folder = made_lin.write(tmp_path / "lin", lambda text: text.replace("RootMyc2", "RootMxc2").replace("TAxp", "TAzp"))
    status, out, err = run(capsys, "analyze", file, "--lin", folder, "-o", tmp_path / "r.html")
    assert status == 0
    assert re.search(r"collective pitch +0\.\d+ at 16 m/s", out)
    assert "3p pitch" not in out
    for note in (
        "UNSTABLE at 16 m/s",
        "The 3p pitch loop is left out at 16 m/s: the .lin files lack outputs ED RootMyc1 to RootMyc3.",
        "The side-side damper loop is left out at 16 m/s: the .lin files lack output ED YawBrTAyp.",
    ):
        assert note in err
        assert note in Page(tmp_path / "r.html").text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["missing.toml"], "missing.toml: cannot be read"),
        (["broken.toml"], "broken.toml, line 1: "),
        (["other.toml"], "other.toml: tuned for a rotor radius of 80 m"),
        (["p.toml", "-o", "p.toml"], "is an input"),
        (["p.toml", "--lin", "geared.lin", "-o", "geared.lin"], "is an input"),
        (["p.toml", "--wind", "12,x"], "needs a positive number"),
        (["p.toml", "--wind", "99"], "from 1 to 60"),
        (["p.toml", "--step", "1"], "--step must be from"),
        (["p.toml", "--lin", "blind.lin"], "blind.lin: no loop can be closed"),
        (["p.toml", "--lin", "empty"], "empty: holds no .lin files"),
        (["p.toml", "--lin", "p.toml"], "p.toml, line 1: is not an OpenFAST linearisation"),
        (["p.toml", "--lin", "geared.lin"], "geared.lin: is of another turbine"),
        (["p.toml", "--lin", "geared.lin", "--wind", "9"], "no .lin file is for 9 m/s; they are for 16 m/s"),
    ],
)
def test_bad_input_gives_one_message_and_no_report(capsys, tmp_path, tuned, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    tuned.save("p.toml")
    tuned.replace({"turbine.rotor_radius": 80}).save("other.toml")
    (tmp_path / "broken.toml").write_text("nonsense\n")
    (tmp_path / "geared.lin").write_text(made_lin.text(0).replace("1.174E+03", "1.210E+01"))
    (tmp_path / "blind.lin").write_text(re.sub("GenSpeed|Root|YawBr", "Other", made_lin.text(0)))
    (tmp_path / "empty").mkdir()
    status, out, err = run(capsys, "analyze", *words)
    [error] = [line for line in err.splitlines() if not line.startswith("warning: other.toml: turbine.rotor_radius")]
    assert (status, out) == (2, "")
    assert message in error
    assert not list(tmp_path.glob("*.html"))
