"""What a program written against a release may use. `surface.json` lists it, and is never regenerated."""

import inspect
import json
import operator
import re

import pytest

import rotorloop
from rotorloop import notices
from rotorloop.bindings import library
from rotorloop.bindings.cli.main import make_parser
from rotorloop.bindings.interface.channels import CHANNELS
from rotorloop.bindings.library.api import ffi
from rotorloop.parameters.schema import KEYS
from tests.support import RELEASE

SURFACE = json.loads((RELEASE / "surface.json").read_text())


def test_no_key_is_gone_narrowed_or_given_another_default():
    for name, old in SURFACE["keys"].items():
        new = KEYS[name].field
        assert (new.kind.__name__, new.choices[: len(old["choices"])]) == (old["kind"], old["choices"]), name
        assert (new.low <= old["low"], new.high >= old["high"], new.capacity >= old["capacity"]) == (True,) * 3, name
        assert old["default"] is None or new.default == old["default"], name


def test_channels_keep_their_names_units_and_order():
    assert [(c.name, c.unit) for c in CHANNELS][: len(SURFACE["channels"])] == list(SURFACE["channels"].items())


def test_notices_keep_their_bits():
    for bit, text in SURFACE["notices"].items():
        assert notices.TEXTS[int(bit)][:30] == text[:30]


def test_c_functions_and_structures_are_as_they_were():
    header = " ".join(re.sub(r"/\*.*?\*/", "", library.HEADER.read_text(), flags=re.DOTALL).split())
    assert [name for name, declaration in SURFACE["c_functions"].items() if declaration not in header] == []
    for name, members in SURFACE["c_structures"].items():
        assert [f"{member} {field.offset}" for member, field in ffi.typeof(name).fields] == members


def test_every_command_takes_its_flags():
    commands = make_parser()._subparsers._group_actions[0].choices
    for name, flags in SURFACE["flags"].items():
        assert set(flags) <= {flag for action in commands[name]._actions for flag in action.option_strings}, name


@pytest.mark.parametrize(("name", "arguments"), SURFACE["python"].items())
def test_python_takes_its_arguments_and_needs_no_others(name, arguments):
    now = inspect.signature(operator.attrgetter(name)(rotorloop)).parameters
    assert [argument for argument in now if argument in arguments] == arguments
    assert all(new.default is not new.empty for argument, new in now.items() if argument not in arguments)
