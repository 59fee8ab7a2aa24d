"""Compute each paper's headline figures with this controller, and write them beside the paper's into docs/papers.md."""

import argparse
import runpy
import sys
from pathlib import Path

from tqdm import tqdm

from rotorloop import files

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs/papers.md"
TITLES = {  # the scripts in benchmarks/papers, whose `rows` give: figure, the paper's value, ours, why they differ
    "kanev": "Kanev et al.: control",
    "kanev_identification": "Kanev et al.: identification",
    "tong_seeking": "Tong: extremum seeking",
    "tong": "Tong: dampers and the hydrostatic turbine",
    "lio": "Lio et al.",
    "lemmer": "Lemmer et al.",
    "merz": "Merz",
}
HEAD = """# The papers' figures beside ours

`make papers` writes this page, and `python benchmarks/paper_table.py NAME` the table of one script. Each script
in `benchmarks/papers/` states its case. Ours come from the built-in plant or a linear model, unless a row names
OpenFAST. Brackets hold the range of a mean over seeds and winds. The [README](../README.md#sources) has the titles.
"""
COLUMNS = "| Figure | Theirs | Ours | Why they differ |\n|---|---|---|---|\n"


def computed(script: str) -> str:
    rows = runpy.run_path(str(ROOT / f"benchmarks/papers/{script}.py"))["rows"]()
    return COLUMNS + "".join(f"| {' | '.join(row)} |\n" for row in rows)


def published() -> dict[str, str]:
    """Return the tables of the page as it stands, by title."""
    sections = PAGE.read_text(encoding="utf-8").split("\n## ")[1:] if PAGE.exists() else []
    return {title: table for title, _, table in (section.partition("\n\n") for section in sections)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"run only these, of: {', '.join(TITLES)}")
    parser.add_argument("-o", "--output", type=Path, default=PAGE, help="default: docs/papers.md")
    arguments = parser.parse_args()
    names = arguments.names or list(TITLES)
    if unknown := [name for name in names if name not in TITLES]:
        parser.error(f"no such script: {', '.join(unknown)}; there are {', '.join(TITLES)}")
    if absent := [name for name, title in TITLES.items() if name not in names and title not in published()]:
        parser.error(f"{PAGE} has no table to keep for {', '.join(absent)}: name them too")

    sys.path.insert(0, str(ROOT))  # for the reference decks, which the tests locate
    new = {TITLES[name]: computed(name) for name in tqdm(names, disable=None)}
    tables = published() | new
    files.write_text(arguments.output, HEAD + "".join(f"\n## {title}\n\n{tables[title]}" for title in TITLES.values()))
    print(f"Wrote {arguments.output}")


if __name__ == "__main__":
    main()
