"""The compiled library: its generated headers, its machine code, the user's laws in it, and the build."""

from rotorloop.bindings.library.linking import (
    EXPORTS,
    HEADER,
    STAGES,
    build,
    cache_path,
    cached,
    in_process,
    linked_with,
    static,
)

__all__ = ["EXPORTS", "HEADER", "STAGES", "build", "cache_path", "cached", "in_process", "linked_with", "static"]
