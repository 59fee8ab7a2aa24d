"""Reading parameter text through the library's own C reader, so that Python and the library can never disagree."""

from functools import cache
from typing import Any, NamedTuple

import cffi
import numpy as np

from rotorloop import prebuilt
from rotorloop.blocks.declare import Text, Vector
from rotorloop.files import InputError
from rotorloop.law_files import added
from rotorloop.parameters.schema import KEYS, Key, Value, c_header, document_size
from rotorloop.toolchain import link

LARGEST_FILE = 1 << 20
SOURCES = ("text.c", "decimal.c", "keys.c", "parse.c")

_ffi = cffi.FFI()
_ffi.cdef("""
    typedef struct { int line; char cause[400]; } rl_error;
    void rl_decode(const char *bytes, size_t size, char *text);
    int rl_parse(const char *text, int whole_file, void *document, int *lines, rl_error *error);
    void rl_to_si(void *document);
""")


class ParseError(InputError):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(f"line {line}: {cause}")
        self.line, self.cause = line, cause


def recipe() -> prebuilt.Recipe:
    header, exports = c_header(), ["rl_decode", "rl_parse", "rl_to_si"]
    return prebuilt.Recipe(
        prebuilt.name_of("reader", ["c_shim", "toolchain"], header),
        lambda path, target: link(path, SOURCES, {"schema.h": header.encode()}, exports, (), target),
    )


@cache
def _shim() -> Any:
    return _ffi.dlopen(str(recipe().built()))


added.follow(_shim.cache_clear)


def _value(document: bytearray, key: Key) -> Value:
    f = key.field
    stored = np.frombuffer(document, f.dtype, 1, key.offset)[0]
    if f.kind is Vector:
        return tuple((int if f.whole else float)(x) for x in stored["values"][: stored["count"]])
    if f.kind is Text:
        return str(stored.decode())
    value: Value = f.choices[stored] if f.choices else f.kind(stored)
    return value


class Parsed(NamedTuple):
    values: dict[str, Value]  # in the file's units
    document: bytes  # in SI
    unset_laws: list[str]  # the user's laws that are off without the file's saying so


def parse(data: bytes, whole_file: bool = True) -> Parsed:
    shim, document = _shim(), bytearray(document_size(added.LAWS))
    text, lines = _ffi.new("char[]", len(data) + 1), _ffi.new("int[]", len(KEYS))
    error: Any = _ffi.new("rl_error *")
    shim.rl_decode(data, len(data), text)
    if not shim.rl_parse(text, whole_file, _ffi.from_buffer(document), lines, error):
        raise ParseError(error.line, bytes(_ffi.buffer(error.cause)).partition(b"\0")[0].decode())
    values = {name: _value(document, key) for i, (name, key) in enumerate(KEYS.items()) if lines[i]}
    shim.rl_to_si(_ffi.from_buffer(document))
    defaulted = {name for i, name in enumerate(KEYS) if lines[i] < 0 and not values[name]}
    return Parsed(values, bytes(document), [law.name for law in added.LAWS if f"{law.name}.enabled" in defaulted])
