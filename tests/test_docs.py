import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import rotorloop
from rotorloop.parameters.schema import KEYS, SECTIONS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def test_what_is_generated_is_current():
    texts = runpy.run_path(ROOT / "docs/make_reference.py")["texts"]()
    assert [path.name for path, text in texts.items() if path.read_text() != text] == []


def test_every_link_to_a_heading_has_one_and_the_readme_lists_every_page():
    for page in PAGES:
        for file, anchor in re.findall(r"\]\(([\w./-]*)#([^)]+)\)", page.read_text()):
            headings = re.findall(r"(?m)^#+ (.*)", (page.parent / file if file else page).read_text())
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], page
        assert page.name == "README.md" or f"(docs/{page.name})" in PAGES[0].read_text()


def test_the_manual_names_the_sections_that_cannot_be_switched_on_by_hand(tuned):
    def needs_tuning(key):
        try:
            return not tuned.replace({key: True})
        except rotorloop.InputError:
            return True

    sentence = re.search(r"nothing\. (.*?) are tuned only", (ROOT / "docs/tuning.md").read_text(), re.DOTALL)[1]
    found = {key.partition(".")[0] for key in KEYS if key.endswith(".enabled") and needs_tuning(key)}
    assert set(re.findall(r"\[(\w+)\]", sentence)) == found


def run_commands(page, folder):
    """Run a page's shell blocks, less what installs or is this test's own command."""
    script = "\n".join(re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    script = re.sub(r"(?m)^(pip|micromamba) .*", "", script)
    script = re.sub(r"(?m)^make ", f"make --dry-run -C {shlex.quote(str(ROOT))} ", script)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-ec", script], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.openfast
def test_the_readmes_commands_run(decks, tmp_path):
    for name in ("NREL-5MW", "Wind"):
        shutil.copytree(decks / name, tmp_path / name)
    deck = tmp_path / "NREL-5MW"
    (deck / "turbine.fst").write_text(re.sub(r"\S+( +TMax)", r"5\1", (deck / "NREL-5MW.fst").read_text()))
    assert "power_mean" in run_commands("README.md", deck)


@pytest.mark.openfast
def test_the_walk_through_runs(decks, tmp_path):
    assert "Tower base, fore-aft" in run_commands("docs/walkthrough.md", tmp_path)
    assert all((tmp_path / name).exists() for name in ("margins.html", "channels.png", "loads/report.html"))


def test_the_commands_for_a_law_run(tmp_path):
    shutil.copy(ROOT / "examples/tower_damper.py", tmp_path)
    assert "Wrote librotorloop.so" in run_commands("docs/laws.md", tmp_path)
    assert "damper_pitch" in (tmp_path / "run.csv").read_text().partition("\n")[0]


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
