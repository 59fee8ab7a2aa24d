"""A turbine whose tunings and OpenFAST runs are kept in a folder, so that a benchmark resumes."""

import hashlib
import itertools
import json
import shutil
import subprocess
import sys
import time
from pathlib import Path

import fleet_runs
from fleet_runs import Entry

from rotorloop import Parameters, sources
from rotorloop.bindings.rosco.discon_file import RoscoFile
from tests import programs


def _content(argument):
    """A parameter file counts by its values, since its head names the command, and by the library that runs it."""
    if str(argument).endswith(".toml"):
        return dict(Parameters.load(argument)), sources.digest("bindings.library", "c_shim")
    return argument.read_text() if str(argument).endswith(".IN") else argument


class Member:
    """One turbine, with a folder that keeps each result under a key of its inputs."""

    def __init__(self, name: str, entry: Entry, out: Path) -> None:
        self.name, self.entry, self.folder = name, entry, out / "".join(filter(str.isalnum, name))
        shutil.rmtree(self.folder / "deck", ignore_errors=True)
        self.deck = fleet_runs.quick_copy(entry, self.folder / "deck")

    def tune(self, title: str, *flags: str, source: Path | None = None) -> tuple[Path, dict]:
        file, entry, start = self.folder / title, self.entry, time.perf_counter()
        file.unlink(missing_ok=True)
        ratings = ["--rated-power", str(entry.power), "--rated-speed", str(entry.rpm)]
        given = [source] if source else [self.deck, *ratings]
        command = [Path(sys.executable).with_name("rotorloop"), "tune", *given, *entry.flags, *flags]
        done = subprocess.run([*command, "-o", file, "--json"], capture_output=True, text=True)
        if done.returncode > 1:
            sys.exit(done.stderr)
        return file, json.loads(done.stdout) | {"seconds": time.perf_counter() - start}

    def folder_of(self, job, *arguments) -> Path:
        key = hashlib.sha256(repr((self.entry, [*map(_content, arguments)])).encode()).hexdigest()[:10]
        return self.folder / f"{job.__name__}-{key}"

    def run(self, job, *arguments) -> dict:
        folder = self.folder_of(job, *arguments)
        if not (kept := folder.with_suffix(".json")).exists():
            shutil.rmtree(folder, ignore_errors=True)
            found = job(self.entry, self.deck, programs.openfast(self.entry.version), folder, *arguments)
            kept.write_text(json.dumps(found))
        return json.loads(kept.read_text())

    def write_rosco(self) -> Path:
        """Both run behind one actuator, so ROSCO's own goes. Version 2.10 needs a filter that 2.9's files lack."""
        home = self.entry.deck.parent
        source = RoscoFile(next(home.glob("*DISCON.IN")))
        table = next(itertools.chain(home.glob("*Cp_Ct*"), home.parent.glob("*/*Cp_Ct*")))
        text = source.edited({"PA_Mode": 0, "LoggingLevel": 0, "PerfFileName": f'"{table}"'})
        added = "" if source.has("F_VSRefSpdCornerFreq") else "\n0.20944 ! F_VSRefSpdCornerFreq\n"
        (file := self.folder / "ROSCO.IN").write_text(text + added)
        return file
