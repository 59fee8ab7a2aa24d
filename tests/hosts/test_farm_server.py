"""ROSCO's own ZeroMQ server steers two turbines in FAST.Farm, which load one library and keep a log each."""

import subprocess

import pytest

from rotorloop.bindings.formats import series_file
from rotorloop.bindings.hosts import deck_copy, openfast
from rotorloop.turbine.deck_file import DeckFile
from tests import zmq_server

pytestmark = pytest.mark.openfast
SECONDS, OFFSETS = 12, {1: -10, 2: 15}


def write_farm(example, folder, mains):
    """ROSCO's example, in a small domain of steady wind."""
    farm = DeckFile(example)
    inflow = DeckFile(mains[0]).file("InflowFile").path
    coarse = {f"{n}{axis}_Low": value for axis in "XY" for n, value in (("N", 22), ("d", 40))}
    deck_copy.put(farm, coarse | {"NZ_Low": 8, "dZ_Low": 40, "DT_Low": 1, "DT_High": 0.5, "TMax": SECONDS})
    deck_copy.put(farm, {"InflowFile": f'"{inflow}"', "NumDFull": 2, "NumDBuff": 1})
    first = next(i for i, line in enumerate(farm.lines) if "WT_FASTInFile" in line) + 2
    farm.lines[first : first + 2] = [
        f'{400 * i} 0 0 "{main}" {400 * i - 90} -90 5 12 12 12' for i, main in enumerate(mains)
    ]
    (path := folder / "farm.fstf").write_text("\n".join(farm.lines) + "\n")
    return path


def test_roscos_server_steers_two_turbines_in_fast_farm(deck, deck_tuning, decks, tmp_path, monkeypatch):
    monkeypatch.setenv("ROTORLOOP_LIBZMQ", str(zmq_server.libzmq()))
    deck.set(HWindSpeed=8, BlPitch=0, RotSpeed=9, YawSpr=3e8, YawDamp=1e8)  # a yaw drive that suits the long step
    keys = {"yaw.enabled": True, "yaw.rate_deg_s": 2, "yaw.dead_band_deg": 2, "zmq.enabled": True, "log.enabled": True}
    mains, case = [], openfast.Case(SECONDS, step=0.02, row_step=0.02, substeps=2)
    with zmq_server.serving(lambda turbine, time: {"ZMQ_YawOffset": OFFSETS[turbine] * (time >= 1)}, 120) as server:
        for turbine in OFFSETS:
            deck_tuning.replace(keys | {"zmq.address": server.address, "zmq.id": turbine}).save(
                file := tmp_path / "p.toml"
            )
            mains.append(openfast.prepare(deck.path, file, tmp_path / f"turbine{turbine}", case))
        first = DeckFile(mains[0]).file("ServoFile").path.with_name("librotorloop.so")
        deck_copy.put(servo := DeckFile(mains[1]).file("ServoFile"), {"DLL_FileName": f'"{first}"'})
        deck_copy.save(servo)
        farm = write_farm(decks.parent / "example_inputs" / "FASTFarm.fstf", tmp_path, mains)
        done = subprocess.run([openfast.executable("FAST.Farm"), farm], capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stdout[-3000:]
    assert server.ended
    for turbine, offset in OFFSETS.items():
        heard = [(m["iStatus"], m["Time"]) for m in server.heard if m["ZMQ_ID"] == turbine]
        assert heard[:-1] == [(min(time, 1), time) for time in range(SECONDS + 1)]
        assert heard[-1][0] == -1
        output = series_file.read(tmp_path / f"farm.T{turbine}.outb").values
        logged = series_file.read(tmp_path / f"farm.T{turbine}.rotorloop.dbg").values
        assert output["NacYaw"][-1] == pytest.approx(offset, abs=1)
        assert logged["Time"] == pytest.approx(output["Time"])
        assert logged["GenSpeed"] == pytest.approx(output["GenSpeed"], rel=0.01)
