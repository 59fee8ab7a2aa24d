"""The C API in Python, read from rotorloop.h itself."""

import re
from typing import Any

import cffi

from rotorloop.bindings.library.linking import HEADER

ffi: Any = cffi.FFI()
ffi.cdef(re.sub(r'^(#.*|extern "C" \{|\})$', "", HEADER.read_text(), flags=re.MULTILINE))
