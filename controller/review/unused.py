"""Which keys have no effect while the others are as they are, and why."""

from collections.abc import Iterator

from rotorloop.parameters.schema import KEYS
from rotorloop.parameters.values import Parameters

FOR_THE_TUNER = ("tuning.", "excitation.extra_load", "supervisor.cut_out_wind")
_READ_WHILE_OFF = ("yaw.time", "faults.spare_moment_record")
_BY_WIND = "min_pitch.wind min_pitch.by_wind min_pitch.gust_margin min_pitch.mean_ min_pitch.ahead min_pitch.roughness"
Rule = tuple[object, str, str]  # whether it holds, how the keys begin that it concerns, and the reason


def _torque(p: Parameters) -> Iterator[Rule]:
    law, estimates = p["torque.law"], p["wind_estimator.enabled"]
    tracks = law == "tip_speed_ratio" and estimates
    yield law != "tip_speed_ratio", "torque.tip_speed_ratio", f"torque.law is {law}"
    yield law == "k_omega_squared", "torque.tracking_time", f"torque.law is {law}"
    yield law == "tip_speed_ratio" and not estimates, "torque.law torque.t", "wind_estimator.enabled is false"
    yield tracks, "torque.gain torque.speeds torque.factors torque.haste avoidance.", f"torque.law is {law}"
    yield p["esc.enabled"], "torque.speeds torque.factors torque.haste", "esc.enabled is true"
    yield not estimates, "torque.haste", "wind_estimator.enabled is false"
    yield not p["torque.haste"], "torque.haste_time", "torque.haste is 0"


def _individual_pitch(p: Parameters) -> Iterator[Rule]:
    harmonics = set(p["ipc.harmonics"])
    for n in (1, 2, 3):
        yield n not in harmonics, f"ipc.gain_{n}p ipc.lead_{n}p", f"ipc.harmonics lacks {n}"
    yield 3 not in harmonics, "ipc.washout_time", "ipc.harmonics lacks 3"
    yield 1 not in harmonics, "relief.", "ipc.harmonics lacks 1"
    yield not harmonics >= {1, 2}, "lqg.", "ipc.harmonics lacks 1 or 2"
    yield (
        p["lqg.enabled"],
        "ipc.gain_1p ipc.lead_1p ipc.gain_2p ipc.lead_2p",
        "lqg.enabled is true, except far from rated speed or after a fault. Change lqg.gain, or switch that law off",
    )


def _collective_pitch(p: Parameters) -> Iterator[Rule]:
    yield p["lpv.enabled"], "pitch.proportional_gain pitch.integral_gain", "lpv.enabled is true"
    yield p["fixed_pitch.enabled"], "pitch. lpv. ipc. lqg. min_pitch. fore_aft_damper.", "fixed_pitch.enabled is true"
    if p["min_pitch.enabled"]:
        by_wind = p["min_pitch.source"] == "wind"
        yield not by_wind, _BY_WIND, "min_pitch.source is power"
        yield (
            not p["wind_estimator.enabled"],
            _BY_WIND + " min_pitch.source" * by_wind,
            "wind_estimator.enabled is false",
        )
        yield (
            by_wind and p["wind_estimator.enabled"],
            "min_pitch.power min_pitch.by_power",
            "min_pitch.source is wind, except at the first call",
        )
    yield p["idle_damper.enabled"], "supervisor.idle_pitch", "idle_damper.enabled is true"
    method = p["shutdown.method"]
    yield method != "closed_loop", "shutdown.ramp_time", f"shutdown.method is {method}"
    yield method != "predictive", "predictive_stop.", f"shutdown.method is {method}"
    yield method == "conventional", "shutdown.filter_time", f"shutdown.method is {method}"
    yield (
        method in ("conventional", "filtered"),
        "shutdown.final_speed shutdown.longest",
        f"shutdown.method is {method}",
    )


def _others(p: Parameters) -> Iterator[Rule]:
    feels = p["blade_wind.enabled"] and p["blade_model.enabled"]
    yield not feels, "events.", "the blade-wind observer is off"
    yield not feels and p.get("esc.scheme") == "normalised", "esc.", "the blade-wind observer is off"
    on_loads = p.get("fore_aft_damper.source") == "blade_loads"
    yield on_loads and not p["tower_observer.enabled"], "fore_aft_damper.source", "tower_observer.enabled is false"
    yield not p["flaps.enabled"], "open_loop.flap", "flaps.enabled is false"
    yield not p["zmq.enabled"], "zmq_ratings.", "zmq.enabled is false"
    yield not p["farm.port"], "farm.all_interfaces", "farm.port is 0"
    yield not p["zmq.enabled"], "zmq_ratings.", "zmq.enabled is false"


def _sequences(p: Parameters) -> Iterator[Rule]:
    yield p["staged_start.enabled"], "supervisor.start_ramp", "staged_start.enabled is true"
    yield p["staged_stop.enabled"], "shutdown.method", "staged_stop.enabled is true, except after a fault"
    yield not (p["open_loop.enabled"] and p["open_loop.azimuth_deg"]), "rotor_position.", "open_loop has no azimuth"
    law = p["torque.law"]
    yield law != "tip_speed_ratio", "soft_cut_out.holds_speed", f"torque.law is {law}"
    yield not p["wind_estimator.enabled"], "two_scale_wind.", "wind_estimator.enabled is false"
    noises = "wind_estimator.wake_ wind_estimator.wind_noise wind_estimator.speed_noise"
    yield p["two_scale_wind.enabled"], noises, "two_scale_wind.enabled is true"


def _switched_off(p: Parameters, key: str) -> str:
    section = KEYS[key].section
    for switch in (name for name in p if KEYS[name].section == section):
        if (KEYS[switch].field.switch or switch.endswith(".enabled")) and not p[switch]:
            return f"{switch} is {'empty' if p[switch] == () else 'false'}" * (key not in (switch, *_READ_WHILE_OFF))
    return ""


def reason(p: Parameters, key: str) -> str:
    """Return the condition under which the controller does without this key, or nothing if it uses it."""
    if key.endswith(".enabled") and not p[key]:
        return ""
    rules = (*_torque(p), *_individual_pitch(p), *_collective_pitch(p), *_others(p), *_sequences(p))
    found = (why for holds, starts, why in rules if holds and key.startswith(tuple(starts.split())))
    return _switched_off(p, key) or next(found, "")
