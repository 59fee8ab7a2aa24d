"""Compute each paper's headline figures with this controller, and write them beside the paper's into docs/papers.md."""

import argparse
import runpy
import sys
from pathlib import Path

from tqdm import tqdm

from rotorloop import files

ROOT = Path(__file__).resolve().parents[1]
PAPERS = {  # the scripts in benchmarks/papers, whose `rows` give: figure, the paper's value, ours, why they differ
    "Kanev et al.": ("kanev", "kanev_identification"),
    "Tong": ("tong_seeking", "tong"),
    "Lio et al.": ("lio",),
    "Lemmer et al.": ("lemmer",),
    "Merz": ("merz",),
}
HEAD = """# The papers' figures beside ours

`make papers` writes this page. Ours are computed on the built-in plant or a linear model; each script in
`benchmarks/papers/` states its case. The [README](../README.md#sources) has the titles.

| Paper | Figure | Theirs | Ours | Why they differ |
|---|---|---|---|---|
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "docs/papers.md", help="default: docs/papers.md")
    sys.path.insert(0, str(ROOT))  # for the reference decks, which the tests locate
    output, text = parser.parse_args().output, HEAD
    for paper, script in tqdm([(paper, s) for paper, scripts in PAPERS.items() for s in scripts], disable=None):
        for row in runpy.run_path(str(ROOT / f"benchmarks/papers/{script}.py"))["rows"]():
            text += f"| {paper} | {' | '.join(row)} |\n"
    files.write_text(output, text)
    print(f"Wrote {output}")


if __name__ == "__main__":
    main()
