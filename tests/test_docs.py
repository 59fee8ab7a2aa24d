import re
import runpy
from pathlib import Path

import rotorloop
from rotorloop.parameters.schema import KEYS, SECTIONS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def test_the_reference_is_current():
    assert (ROOT / "docs/reference.md").read_text() == runpy.run_path(ROOT / "docs/make_reference.py")["page"]()


def test_every_key_and_page_that_the_manual_names_exists():
    for page in PAGES:
        text = page.read_text()
        named = set(re.findall(rf"`((?:{'|'.join(SECTIONS)})\.(?!py\b|toml\b|fst\b)[a-z_0-9]+)", text))
        assert named <= KEYS.keys(), page
        assert all((page.parent / link).exists() for link in re.findall(r"\]\((?!http)([^)#]+)", text)), page


def test_the_manual_lists_the_public_names():
    listed = re.findall(r"(?m)^\| `(\w+)", (ROOT / "docs/python.md").read_text())
    assert set(listed) == set(rotorloop.__all__)
    assert all(getattr(rotorloop, name).__doc__ for name in listed)
