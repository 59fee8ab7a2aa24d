"""The FMU under FMPy, against the DISCON library."""

import numpy as np
import pytest

from rotorloop.bindings.cli.main import main
from rotorloop.bindings.interface import signals
from tests.support import replay, trace

fmpy = pytest.importorskip("fmpy")
ROWS = trace(600)
MEASURED = {signal.name: signal.record - 1 for signal in signals.MEASUREMENTS if 0 < signal.record <= 128}
DEMANDED = {"demand.pitch_1": 41, "demand.pitch_3": 43, "demand.generator_torque": 46}


@pytest.fixture(scope="module", params=["2", "3"])
def packed(request, tuned_file, tmp_path_factory):
    path = tmp_path_factory.mktemp("fmu") / "turbine.fmu"
    assert main(["fmu", str(tuned_file), "--fmi", request.param, "-o", str(path)]) == 0
    return path


class Unit:
    def __init__(self, packed, folder):
        described = fmpy.read_model_description(packed)
        self.references = {variable.name: variable.valueReference for variable in described.modelVariables}
        self.fmu = fmpy.instantiate_fmu(fmpy.extract(packed, folder / "tür bine 100%"), described, "CoSimulation")
        self.second = described.fmiVersion == "2.0"
        self.fmu.enterInitializationMode()

    def set(self, values):
        write = self.fmu.setReal if self.second else self.fmu.setFloat64
        write([self.references[name] for name in values], list(values.values()))

    def get(self, *names):
        return (self.fmu.getReal if self.second else self.fmu.getFloat64)([self.references[name] for name in names])

    def run(self, first, last):
        out = []
        for step in range(first, last):
            self.set({name: float(ROWS[step, index]) for name, index in MEASURED.items()})
            self.fmu.doStep(0.01 * step, 0.01)
            out.append(self.get(*DEMANDED))
        return np.array(out)


@pytest.fixture
def unit(packed, tmp_path):
    made = Unit(packed, tmp_path)
    yield made
    made.fmu.freeInstance()


def test_fmpy_finds_nothing_wrong_and_reads_the_units(packed):
    from fmpy.validation import validate_fmu

    assert validate_fmu(str(packed)) == []
    described = fmpy.read_model_description(packed)
    unit = next(v.unit for v in described.modelVariables if v.name == "demand.generator_torque")
    base = next(defined.baseUnit for defined in described.unitDefinitions if defined.name == unit)
    assert (unit, base.kg, base.m, base.s) == ("N.m", 1, 2, -2)


def test_it_gives_discons_demands_bit_for_bit_and_goes_back_to_a_saved_state(unit, tuned):
    expected = replay(tuned, ROWS)[0][:, list(DEMANDED.values())]
    unit.fmu.exitInitializationMode()
    assert np.array_equal(unit.run(0, 300), expected[:300])
    saved = unit.fmu.serializeFMUState(unit.fmu.getFMUState())
    assert np.array_equal(unit.run(300, 600), expected[300:])
    unit.fmu.setFMUState(unit.fmu.deserializeFMUState(saved))
    assert np.array_equal(unit.run(300, 600), expected[300:])
    unit.fmu.reset()
    assert np.array_equal(unit.run(0, 10), expected[:10])


@pytest.mark.parametrize("interval", [0.004, 0.05])
def test_it_keeps_its_own_step_whatever_the_importers(packed, interval):
    start = {name: float(ROWS[0, index]) for name, index in MEASURED.items()} | {"farm.pitch_offset": 0.3, "step": 0.02}
    result = fmpy.simulate_fmu(
        packed, start_time=5, stop_time=7, output_interval=interval, start_values=start,
        output=["demand.pitch_1", "log.farm_pitch_offset"],
    )  # fmt: skip
    assert result["demand.pitch_1"][0] == pytest.approx(ROWS[0, 3], abs=1e-3)
    assert result["log.farm_pitch_offset"][-1] == pytest.approx(np.radians(2))


def test_misuse_is_an_error_with_a_cause(unit, capfd):
    for wrong in ({"step": 5.0}, {"mode": 1.0}):
        with pytest.raises(Exception, match="status 3"):
            unit.set(wrong)
    with pytest.raises(Exception, match="status 3"):
        unit.fmu.doStep(0, -1)
    assert "the step is 5 s" in capfd.readouterr().out


def test_a_dead_nodding_sensor_is_a_fault(unwatched, tmp_path):
    floating = {"floating.enabled": True, "floating.frequency_hz": 0.04, "floating.pitch_gain": [1]}
    unwatched.replace(floating | {"floating.max_torque": 0}).save(file := tmp_path / "p.toml")
    assert main(["fmu", str(file), "-o", str(tmp_path / "p.fmu")]) == 0
    unit = Unit(tmp_path / "p.fmu", tmp_path)
    unit.fmu.exitInitializationMode()
    unit.run(0, 250)
    assert unit.get("faulted") == [0]
    unit.run(250, 400)
    assert unit.get("faulted") == [1]
    unit.fmu.freeInstance()
