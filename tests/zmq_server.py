"""ROSCO's own farm server, on a loopback port that it picks itself."""

import logging
import sys
import threading
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import Mock

import pytest


def libzmq():
    """The one that pyzmq brings."""
    spec = find_spec("zmq") or pytest.skip("pyzmq is not installed")
    site = Path(spec.origin).parents[1]
    return next(site.glob("pyzmq.libs/libzmq*"), None) or pytest.skip("this pyzmq brings no libzmq")


@cache
def _module():
    if not find_spec("rosco"):
        pytest.skip("the rosco package is not installed")
    if not find_spec("wisdem"):  # a large package, of which the toolbox imports one helper that the server never calls
        sys.modules.setdefault("wisdem.inputs.validation", Mock())
    from rosco.toolbox import control_interface

    return control_interface


@contextmanager
def serving(setpoints, timeout=30, linger=False):
    """Yield its `address`, all that it has `heard`, and whether it `ended` by itself, which is known afterwards.

    `setpoints(id, time)` returns those that are to be sent, by ROSCO's names. Without `linger` its last answer may
    be lost, for which ROSCO's own library would wait for ever.
    """
    import zmq

    module = _module()
    module.wfc_zmq_connections.connected.clear()
    server = module.wfc_zmq_server("tcp://127.0.0.1:*", timeout=timeout)
    server.socket.linger = 1000 * linger
    logging.disable(logging.NOTSET)  # it has switched off the logging of the whole process
    seen = SimpleNamespace(address=server.socket.getsockopt_string(zmq.LAST_ENDPOINT), heard=[], ended=False)

    def update(turbine, time, measurements):
        seen.heard.append(measurements)
        return setpoints(turbine, time)

    def run():
        server.runserver()
        seen.ended = True

    server.wfc_controller = SimpleNamespace(update_setpoints=update)
    (thread := threading.Thread(target=run, daemon=True)).start()
    yield seen
    thread.join(timeout)
