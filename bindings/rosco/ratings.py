"""ROSCO's power control: ratings of speed, torque and pitch that are constant, or follow the time or the wind."""

import numpy as np

from rotorloop.bindings.rosco.findings import Findings
from rotorloop.bindings.rosco.series import Columns, blamed_on_file
from rotorloop.bindings.rosco.speed_loops import holds_power, nearest_rows, rated_speed, rated_torque
from rotorloop.blocks.declare import Array
from rotorloop.loops.ratings import TIMES, WINDS
from rotorloop.loops.setpoints import MOST_POWER

AT_ONCE = 100.0  # 1/s, as setpoints.rate
PARTS = 4  # into which a table's rows are cut where a product of two columns is not linear between them


def _least_pitch(c: Findings, rating: Array) -> Array | None:
    """Return it in degrees. ROSCO applies it as a part of peak shaving."""
    if not c.file.mode("PS_Mode") or not c.file.has("PRC_R_Table"):
        return None
    c.carry("PRC_R_Table", "PRC_Pitch_Table")
    return np.asarray(np.degrees(np.interp(rating, *c.file.table("PRC_R_Table", "PRC_Pitch_Table"))))


def _allow_torque(c: Findings, most: float, source: str) -> None:
    """Where ROSCO holds the power, a lower speed takes more torque, up to VS_MaxTq."""
    most = c.file.number("VS_MaxTq") / rated_torque(c) if holds_power(c) else most
    c.put("setpoints.torque", float(np.clip(most, 1, 10)), source)


def _table(c: Findings, section: str, axis: Array, shares: tuple[Array, Array, Array], source: str) -> None:
    """`shares` are ROSCO's ratings of speed, torque and pitch."""
    key, most = ("time", TIMES) if section == "rating_series" else ("wind", WINDS)
    if len(axis) < most and np.ptp(shares[2]) + np.ptp(shares[0]) * np.ptp(shares[1]) > 0:
        finer = np.interp(np.arange(PARTS * (len(axis) - 1) + 1) / PARTS, np.arange(len(axis)), axis)
        speeds, torques, pitches = (np.interp(finer, axis, share) for share in shares)
        axis, shares = finer, (speeds, torques, pitches)
    columns = {"speed": shares[0], "power": shares[1] if holds_power(c) else shares[0] * shares[1]}
    if c.file.mode("PRC_Mode") == 2 and (least := _least_pitch(c, shares[2])) is not None:
        columns["least_pitch_deg"] = least
    kept, error = nearest_rows(axis, list(columns.values()), most)
    for name, values in {key: axis, **columns}.items():
        c.put(f"{section}.{name}", values[kept].round(9), source)
    if error:
        c.leave_out(source, f"{most} points follow the ratings only within {error}")
    _allow_torque(c, shares[1].max(), source)


def _speed_by_wind(c: Findings) -> None:
    winds, speeds = c.file.table("PRC_WindSpeeds", "PRC_GenSpeeds")
    if len(winds) < 2:
        raise c.file.error("PRC_WindSpeeds", "needs two values or more")
    _table(c, "soft_cut_out", winds, (speeds / rated_speed(c), 1 + 0 * winds, 1 + 0 * winds), "PRC_GenSpeeds")
    c.time_constant("soft_cut_out.wind_time", "PRC_LPF_Freq")
    c.put("handover.torque_speed", 1.0, "PRC_WindSpeeds")
    if c.settings["torque.law"] != "k_omega_squared":
        c.settings |= {"torque.law": "tip_speed_ratio", "soft_cut_out.holds_speed": True}


def _constant(c: Findings) -> None:
    f = c.file
    speed, torque = f.number("PRC_R_Speed"), f.number("PRC_R_Torque")
    c.put("setpoints.speed", speed, "PRC_R_Speed")
    c.put("setpoints.power", torque if holds_power(c) else torque * speed, "PRC_R_Torque")
    _allow_torque(c, torque, "PRC_R_Torque")
    least, shaved = _least_pitch(c, f.array("PRC_R_Pitch")), c.settings.get("min_pitch.by_wind_deg")
    if least is not None and isinstance(shaved, tuple):
        c.put("min_pitch.by_wind_deg", np.maximum(shaved, least), "PRC_R_Pitch")


def _from_file(c: Findings) -> None:
    f, columns = c.file, Columns(c)
    speed, torque, pitch = (
        (columns.named(f"Ind_R_{name}") or [1 + 0 * columns.axis])[0] for name in ("Speed", "Torque", "Pitch")
    )
    with blamed_on_file(c):
        nearest_rows(columns.axis, [speed, torque, pitch], len(speed))
    if f.mode("OL_BP_Mode"):
        corner = f.number("OL_BP_FiltFreq")
        c.put("soft_cut_out.wind_time", 1 / corner if corner > 0 else 0.001, "OL_BP_FiltFreq")
    section = "soft_cut_out" if f.mode("OL_BP_Mode") else "rating_series"
    _table(c, section, columns.axis, (speed, torque, pitch), "OL_Filename")


def _from_server(c: Findings) -> None:
    if not c.file.mode("ZMQ_Mode"):
        raise c.file.error("PRC_Comm", "is 2, which takes the ratings from a ZeroMQ server, but ZMQ_Mode is 0")
    c.put("zmq_ratings.enabled", True, "PRC_Comm")
    rows = c.file.array("PRC_R_Table") if c.file.has("PRC_R_Table") else np.zeros(0)
    if len(rows) > 1 and (least := _least_pitch(c, rows)) is not None:
        c.put("zmq_ratings.pitch_rating", rows, "PRC_R_Table")
        c.put("zmq_ratings.least_pitch_deg", least, "PRC_Pitch_Table")
    _allow_torque(c, MOST_POWER, "PRC_Comm")


def convert(c: Findings) -> None:
    f, mode = c.file, c.file.mode("PRC_Mode")
    if f.mode("SU_Mode"):
        _allow_torque(c, 1.0, "SU_Mode")
    if not mode:
        return
    c.put("setpoints.rate", AT_ONCE, "PRC_Mode", "PRC_Comm")
    if mode == 1:
        _speed_by_wind(c)
    elif f.mode("PRC_Comm") == 0:
        _constant(c)
    elif f.mode("PRC_Comm") == 2:
        _from_server(c)
    elif f.mode("OL_Mode"):
        _from_file(c)
    else:
        raise f.error("PRC_Comm", "is 1, which takes the ratings from OL_Filename, but OL_Mode is 0")
