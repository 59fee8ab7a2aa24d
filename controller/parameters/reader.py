"""Reading parameter text through the library's own C reader, so that Python and the library can never disagree."""

from functools import cache
from typing import Any

import cffi
import numpy as np

from rotorloop.blocks.declare import Vector
from rotorloop.files import InputError
from rotorloop.parameters.schema import DOCUMENT, KEYS, Key, Value, c_header
from rotorloop.toolchain import fingerprint, link, once

LARGEST_FILE = 1 << 20
SOURCES = ("text.c", "keys.c", "parse.c")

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


@cache
def _shim() -> Any:
    header = c_header()
    path = once(
        f"reader-{fingerprint(['c_shim', 'toolchain'], header)}.so",
        lambda path: link(path, SOURCES, {"schema.h": header.encode()}, ["rl_decode", "rl_parse", "rl_to_si"]),
    )
    return _ffi.dlopen(str(path))


def _value(document: bytearray, key: Key) -> Value:
    f = key.field
    stored = np.frombuffer(document, f.dtype, 1, key.offset)[0]
    if f.kind is Vector:
        return tuple((int if f.whole else float)(x) for x in stored["values"][: stored["count"]])
    value: Value = f.choices[stored] if f.choices else f.kind(stored)
    return value


def parse(data: bytes, whole_file: bool = True) -> tuple[dict[str, Value], bytes]:
    """Return the values in the file's units, and the document record in SI."""
    shim, document = _shim(), bytearray(DOCUMENT.itemsize)
    text, lines = _ffi.new("char[]", len(data) + 1), _ffi.new("int[]", len(KEYS))
    error: Any = _ffi.new("rl_error *")
    shim.rl_decode(data, len(data), text)
    if not shim.rl_parse(text, whole_file, _ffi.from_buffer(document), lines, error):
        raise ParseError(error.line, bytes(_ffi.buffer(error.cause)).partition(b"\0")[0].decode())
    values = {name: _value(document, key) for i, (name, key) in enumerate(KEYS.items()) if lines[i]}
    shim.rl_to_si(_ffi.from_buffer(document))
    return values, bytes(document)
