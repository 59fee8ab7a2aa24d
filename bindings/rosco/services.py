"""What ROSCO does beside its control law: the log, and the exchange with a farm controller."""

from rotorloop.bindings.rosco.findings import Findings

# Those of ours that come nearest to the channels of its `.dbg`.
STANDARD_CHANNELS = (
    "wind_estimate filtered_speed speed_loop_pitch least_pitch pitch_reference torque_reference "
    "collective_demand torque_demand yaw_rate_demand mean_yaw_error mode"
)


def _log(c: Findings, level: int) -> None:
    c.put("log.enabled", True, "LoggingLevel")
    c.put("log.channels", STANDARD_CHANNELS if level == 1 else "all", "LoggingLevel")
    if c.file.has("DT_Out"):
        c.copy("log.period", "DT_Out")
    c.leave_out("LoggingLevel", "a log is kept, but as NAME.rotorloop.dbg and with our channels; see log.channels")


def _exchange(c: Findings) -> None:
    f = c.file
    if f.mode("ZMQ_Mode") > 1:
        raise f.error("ZMQ_Mode", "must be 0 or 1")
    c.put("zmq.enabled", True, "ZMQ_Mode")
    c.put("zmq.address", f.line("ZMQ_CommAddress").values.strip().strip("\"'"), "ZMQ_CommAddress")
    c.copy("zmq.period", "ZMQ_UpdatePeriod")
    if f.has("ZMQ_ID"):
        c.copy("zmq.id", "ZMQ_ID")
    if c.settings.get("yaw.offset_deg"):
        c.put("yaw.offset_deg", 0.0, "Y_MErrSet")
        c.leave_out("Y_MErrSet", "the server's yaw offset takes its place, as in ROSCO")


def convert(c: Findings) -> None:
    """Call it after the yaw's conversion."""
    if level := c.file.mode("LoggingLevel"):
        _log(c, level)
    if c.file.mode("ZMQ_Mode"):
        _exchange(c)
