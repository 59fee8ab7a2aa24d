import textwrap
from contextlib import ExitStack
from pathlib import Path

import pytest

from rotorloop import add_law

EXAMPLES = Path(__file__).parents[2] / "examples"
HEAD = "import math\nimport numpy as np\nfrom rotorloop.blocks import biquad, lag\nfrom rotorloop.law import *\n"
STEP = "@kernel\ndef step(p, s, m, now, add):\n"


@pytest.fixture
def write(tmp_path):
    """Write a law from its step's body, and what stands above that. The body begins at line 7 if nothing does."""

    def write(body, above="", name="mine"):
        path = tmp_path / f"{name}.py"
        path.write_text(HEAD + textwrap.dedent(above) + STEP + textwrap.indent(textwrap.dedent(body), "    ") + "\n")
        return path

    return write


@pytest.fixture
def add():
    with ExitStack() as stack:
        yield lambda path, **options: stack.enter_context(add_law(path, **options))
