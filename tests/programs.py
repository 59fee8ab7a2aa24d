"""Finding a version of OpenFAST: where `make test` installs it, or else on PATH."""

import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

BUILD = Path(__file__).parents[1] / "build"


@cache
def openfast(version):
    """Return the program, or None."""
    if (installed := BUILD / f"openfast-{version}" / "bin" / "openfast").exists():
        return installed
    if found := shutil.which("openfast"):
        said = subprocess.run([found, "-v"], capture_output=True, text=True, errors="replace").stdout
        return Path(found) if re.search(rf"OpenFAST-v?{re.escape(version)}", said) else None
    return None
