"""Running a command in this process."""

from rotorloop.bindings.cli.main import main


def run(capsys, *words):
    """Return its status, and what it printed on either stream."""
    try:
        status = main([str(word) for word in words])
    except SystemExit as stop:
        status = stop.code
    return status, *capsys.readouterr()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
