import numpy as np
import pytest

from rotorloop import simulate
from rotorloop.bindings.formats import open_loop_file
from rotorloop.review import curves
from rotorloop.review.as_filed import AsFiled
from rotorloop.supervisor import Mode
from rotorloop.tuning.tuner import tune
from tests.support import MACHINE, between, run_in, wind_history


@pytest.fixture(scope="module")
def planned(turbine):
    """Tuned with a boost and a soft cut-out, since the tuner makes room for those."""
    return tune(turbine, {"setpoints.power": 1.15, "soft_cut_out.enabled": True, "ipc.harmonics": []})


def rate(run, name, start, end):
    return np.polyfit(between(run, "Time", start, end), between(run, name, start, end), 1)[0]


def test_a_boost_gives_more_than_rated_power_at_rated_speed(planned):
    run = simulate(planned, wind=16, seconds=100, dt=0.025)
    assert [between(run, name, 60).mean() for name in ("GenPwr", "RotSpeed")] == pytest.approx([5750, 12.1], rel=0.003)


def test_a_soft_cut_out_runs_on_where_the_turbine_would_stop(planned, tuned):
    soft, storm = planned.replace({"setpoints.power": 1}), wind_history([0, 100, 500], [24, 33, 33])
    run, plain = run_in(soft, storm, 500, dt=0.025), run_in(tuned, storm, 500, dt=0.025)
    assert plain.series["mode"][-1] == Mode.STORM_STOP
    assert (run.series["mode"][-1], run.messages) == (Mode.DERATED, [])
    assert between(run, "GenPwr", 450).mean() == pytest.approx(0.425 * 5000, rel=0.1)  # halfway from 30 to 36 m/s
    assert between(run, "RotSpeed", 450).mean() == pytest.approx(0.775 * 12.1, rel=0.02)
    steady = curves.curves(AsFiled(MACHINE, soft, 0.025), 3.0)
    assert steady["power_kw"][steady["wind"].index(33)] == pytest.approx(0.425 * 5000, rel=0.001)


def test_a_soft_cut_out_holds_the_speed_in_a_turbulent_storm(planned):
    run = simulate(planned.replace({"setpoints.power": 1}), wind=31, turbulence="B", seconds=400, dt=0.025)
    assert run.series["mode"].max() <= Mode.DERATED
    assert run.figures["speed_max"] < 1.1 * 12.1


def test_ratings_follow_their_series(tuned):
    series = {"time": [50, 60, 130, 140], "power": [1, 0.5, 0.5, 0.7], "speed": [1, 1, 1, 0.9]}
    changes = {f"rating_series.{key}": value for key, value in (series | {"enabled": True}).items()}
    run = simulate(tuned.replace(changes), wind=16, seconds=240, dt=0.025)
    for start, end, power, rpm in ((30, 50, 5000, 12.1), (110, 130, 2500, 12.1), (210, 240, 3500, 10.89)):
        found = [between(run, name, start, end).mean() for name in ("GenPwr", "RotSpeed")]
        assert found == pytest.approx([power, rpm], rel=0.01)


def test_a_series_raises_the_least_pitch(tuned):
    changes = {"rating_series.enabled": True, "rating_series.time": [30, 40], "rating_series.least_pitch_deg": [0, 6]}
    run = simulate(tuned.replace(changes), wind=8, seconds=60, dt=0.025)
    assert (between(run, "BldPitch1", 20, 30).mean(), between(run, "BldPitch1", 50).mean()) == pytest.approx(
        (0, 6), abs=0.5
    )


def test_a_staged_start_turns_freely_and_then_holds_each_load(tuned):
    stages = {"enabled": True, "free_time": 60, "loads": [0.3, 0.6], "ramp_times": [30], "hold_times": [60]}
    changes = {f"staged_start.{key}": value for key, value in stages.items()}
    run = simulate(tuned.replace(changes), wind=16, seconds=400, parked=True, dt=0.025)
    for stage, power, rpm in ((1, 0, 6.05), (2, 1500, 12.1), (3, 3000, 12.1)):
        end = run.series["Time"][run.series["start_stage"] == stage][-1]
        assert between(run, "GenPwr", end - 10, end).mean() == pytest.approx(power, abs=30)
        assert between(run, "RotSpeed", end - 10, end).mean() == pytest.approx(rpm, rel=0.03)
    assert (run.series["mode"][-1], run.messages) == (Mode.PRODUCTION, [])
    assert between(run, "GenPwr", 390).mean() == pytest.approx(5000, rel=0.01)


STAGED_STOP = {
    "supervisor.stop_time": 20, "staged_stop.enabled": True, "staged_stop.pitch_rates_deg_s": [1, 2, 0.5],
    "staged_stop.torque_rates": [1000, 0, 2000], "staged_stop.times": [10, 1e9, 10],
    "staged_stop.until_pitch_deg": [180, 45, 180], "ipc.harmonics": [], "side_damper.enabled": False,
}  # fmt: skip


def test_a_staged_stop_keeps_each_stages_rates_until_its_time_or_pitch(tuned):
    run = simulate(tuned.replace(STAGED_STOP), wind=16, seconds=90, dt=0.025)
    third = run.series["Time"][run.series["stop_stage"] == 3][0]
    assert between(run, "BldPitch1", third)[0] == pytest.approx(45, abs=0.6)
    for start, pitch, torque in ((22, 1, -1), (32, 2, 0), (third + 2, 0.5, -2)):
        assert rate(run, "BldPitch1", start, start + 7) == pytest.approx(pitch, rel=0.02)
        assert rate(run, "GenTq", start, start + 7) == pytest.approx(torque, abs=0.1)
    assert rate(run, "BldPitch1", third + 11.5, third + 13) == pytest.approx(10, rel=0.02)
    assert run.series["mode"][-1] == Mode.PARKED


def test_an_emergency_cuts_the_stages_short(tuned):
    run = simulate(tuned.replace(STAGED_STOP | {"supervisor.emergency_time": 23}), wind=16, seconds=30, dt=0.025)
    assert rate(run, "BldPitch1", 25, 29) == pytest.approx(10, rel=0.02)


@pytest.mark.parametrize(
    ("key", "passed", "kept"), [("pitch_deg", 10, 14), ("yaw_error_deg", 8, 12), ("speed", 0.95, 1.1)]
)
def test_a_limit_stops_the_turbine_from_its_time_on(tuned, key, passed, kept):
    limits = {"stop_limits.enabled": True, "stop_limits.from_time": 15}
    stopped, running = (
        simulate(tuned.replace(limits | {f"stop_limits.{key}": x}), wind=16, yaw_error_deg=-10, seconds=20, dt=0.025)
        for x in (passed, kept)
    )
    assert stopped.series["Time"][stopped.series["mode"] == Mode.SHUTDOWN][0] == pytest.approx(15, abs=0.1)
    assert [f"stop_limits.{key}" in message for message in stopped.messages] == [True]
    assert (running.series["mode"].max(), running.messages) == (Mode.PRODUCTION, [])


def test_the_rotor_follows_a_recorded_azimuth_in_another_wind(tuned):
    case, quiet = {"turbulence": 5, "seconds": 150, "dt": 0.025}, tuned.replace({"ipc.harmonics": []})
    first = simulate(quiet, wind=8, **case).series
    columns = {"time": first["Time"], "pitch": np.radians(first["BldPitch1"]), "torque": 1e3 * first["GenTq"]}

    def worst_lead(columns):
        played = quiet.replace(open_loop_file.settings(columns) | {"open_loop.enabled": True})
        second = simulate(played, wind=8.3, **case).series
        return np.abs(np.unwrap(second["Azimuth"] - first["Azimuth"], period=360))[1500:].max()

    assert worst_lead(columns | {"azimuth": np.radians(first["Azimuth"])}) < 1
    assert worst_lead(columns) > 100


@pytest.mark.parametrize("law", ["tracked_power", "tracked_torque"])
def test_a_tracking_law_finds_the_speed_of_k_w_squared_without_the_wind(tuned, law):
    blind = tuned.replace({"wind_estimator.enabled": False, "torque.haste": 0, "torque.factors": [1]})
    field = wind_history([0, 20, 21, 250], [7, 7, 8, 8])
    tracked, plain = (run_in(blind.replace({"torque.law": x}), field, 250, dt=0.025) for x in (law, "k_omega_squared"))
    assert between(tracked, "RotSpeed", 220).mean() == pytest.approx(between(plain, "RotSpeed", 220).mean(), rel=0.005)
    assert between(tracked, "RotSpeed", 30, 40).mean() < between(plain, "RotSpeed", 30, 40).mean() - 0.05
