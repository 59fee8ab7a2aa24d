import struct

import numpy as np
import pytest
from openfast_io.FAST_output_reader import FASTOutputFile

from rotorloop import InputError
from rotorloop.bindings.formats import series_binary, series_file, series_text


def binary(kind, rows=50):
    values, width = np.random.default_rng(kind).integers(-30_000, 30_000, (rows, 2)), 12 if kind == 4 else 10
    head = struct.pack("<h", kind) + struct.pack("<h", width) * (kind == 4) + struct.pack("<iidd", 2, rows, 4.0, 0.5)
    head += struct.pack("<4f", 10, 200, -3, 7) * (kind != 3) + struct.pack("<i", 3) + b"abc"
    head += b"".join(word.ljust(width) for word in (b"Time", b"GenTq", b"Other", b"(s)", b"(kN-m)", b"(-)"))
    return (
        head
        + np.arange(rows, dtype="<i4").tobytes() * (kind == 1)
        + values.astype("<f8" if kind == 3 else "<i2").tobytes()
    )


@pytest.mark.parametrize("kind", [1, 2, 3, 4])
def test_binary_output_reads_as_openfast_io_reads_it(tmp_path, kind, monkeypatch):
    monkeypatch.setattr(series_binary, "BLOCK", 13)
    (path := tmp_path / "run.outb").write_bytes(binary(kind))
    table = series_file.read(path)
    np.testing.assert_allclose(np.transpose([*table.values.values()]), FASTOutputFile(str(path)).data, rtol=1e-12)
    assert series_file.read(path, "GenTq".__eq__).units == {"Time": "s", "GenTq": "kN-m"}
    for length in range(0, len(binary(kind)), 17):
        path.write_bytes(binary(kind)[:length])
        with pytest.raises(InputError, match="cut off"):
            series_file.read(path)


@pytest.mark.parametrize(
    ("ending", "encoding"), [("\n", "utf-8"), ("\r\n", "cp1252"), ("\r", "utf-8-sig"), ("\n", "utf-16")]
)
def test_a_long_table_reads_across_its_blocks_and_keeps_its_line_numbers(tmp_path, monkeypatch, ending, encoding):
    monkeypatch.setattr(series_text, "BLOCK", 997)
    lines = ["Date;2025-03-01", "", "Pitch [°];Time;Note", *(f"{i / 8};{i};ok".replace(".", ",") for i in range(900))]
    lines[500] = ";497;lost"
    (path := tmp_path / "log.csv").write_bytes(ending.join(lines).encode(encoding))
    table = series_file.read(path, "Pitch".__eq__)
    np.testing.assert_allclose(
        table.si("pitch"), np.radians(np.where(np.arange(900) == 497, np.nan, np.arange(900) / 8))
    )
    lines[800] = "high;797;ok"
    path.write_bytes(ending.join(lines).encode(encoding))
    with pytest.raises(InputError, match="line 801: 'high' is not a number"):
        series_file.read(path, "Pitch".__eq__)


@pytest.mark.parametrize(
    "stamps",
    [
        ("2025-01-31T23:59:59.75Z", "2025-02-01T01:00:00.25+01:00"),
        ("2025-01-31 23:59:59,75", "2025-02-01 00:00:00,25"),
        ("31.01.2025 23:59:59.75", "01.02.2025 00:00:00.25"),
        ("01/02/2025 11:59:59.75 PM", "01/03/2025 12:00:00.25 AM"),
        ("01/02/2025 23:59:59.75", "02/02/2025 00:00:00.25"),
        ("23:59:59.750", "00:00:00.250"),
        ("10:59.8", "11:00.3"),
    ],
)
def test_time_stamps_become_seconds(tmp_path, stamps):
    (tmp_path / "log.csv").write_text(f"Timestamp;x\n{stamps[0]};1\n{stamps[1]};2\n")
    assert series_file.read(tmp_path / "log.csv").si("Time") == pytest.approx([0, 0.5])


@pytest.mark.parametrize(
    "rows",
    ['0.5,"43,093.5"\n1.5,"1,200"', "0,5;43.093,5\n1,5;1.200", "0,5;43 093,5\n1,5;1 200", "0.5;43'093.5\n1.5;1.2D3"],
)
def test_thousands_are_told_from_decimals(tmp_path, rows):
    (tmp_path / "log.csv").write_text(f"Time{';' if ';' in rows else ','}x\n{rows}\n")
    assert series_file.read(tmp_path / "log.csv").values["x"].tolist() == [43093.5, 1200]
