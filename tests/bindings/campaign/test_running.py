import csv
import json
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest

from rotorloop import simulate
from rotorloop.bindings.campaign import cluster, worker
from rotorloop.bindings.campaign.case import Job
from rotorloop.bindings.campaign.grid import read
from rotorloop.bindings.campaign.keys import Keys

COMMAND = [sys.executable, "-c", "import sys; from rotorloop.bindings.cli.main import main; sys.exit(main())"]


@pytest.fixture(autouse=True)
def _compiled(tuned_file):
    """Fill the caches here, so that no case compiles."""
    simulate(tuned_file, seconds=1)


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.05)
    pytest.fail("it never happened")


def toys(grid, toy, *habits):
    for habit in habits:
        grid.with_name(f"{habit}.in").write_text(habit)
    return "".join(f'{habit} = {{ library = "{toy}", file = "{habit}.in" }}\n' for habit in habits)


def test_cases_match_simulate_failures_stay_alone_and_results_are_reused(grid, campaign, toy, tuned):
    name, out = "=1+1, $\\x$ <b>", grid.with_name("out")
    start = f"winds = 14\nseeds = 3\nseconds = 8\nturbulence = 'A'\n[controllers]\n'{name}'.file = 'ours.toml'\n"
    grid.write_text(start + toys(grid, toy, "crash", "exit", "refuse", "nan", "hold"))
    status, found, err = campaign("--json", "--workers", 1)
    assert (status, found["counts"]) == (1, {"ran": 2, "reused": 0, "failed": 4})
    cases = {case["controller"]: case for case in found["cases"]}
    expected = simulate(tuned, wind=14, seed=3, seconds=8, turbulence="A").figures
    assert cases[name]["figures"].items() > expected.items()
    causes = {"crash": "Segmentation fault", "exit": "status 0", "refuse": "no thanks", "nan": "diverged"}
    for habit, cause in causes.items():
        assert cause in cases[habit]["error"]
        assert found["turbines"]["nrel5mw"][habit]["lifetime"] is None
    assert "giving up" in err
    assert len(list(out.glob("failed/*/output.log"))) == 4
    ratio = found["turbines"]["nrel5mw"]["hold"]["ratio"]["blade_del"]
    assert ratio == pytest.approx(cases["hold"]["figures"]["blade_del"] / expected["blade_del"], rel=1e-4)
    assert json.loads((out / "summary.json").read_text()) == found
    for table in ("cases.csv", "lifetime.csv"):
        rows = list(csv.reader((out / table).read_text().splitlines()))
        assert (len(rows), rows[1][1]) == (7, f"'{name}")
    assert (out / "turbine-1.png").read_bytes().startswith(b"\x89PNG")

    grid.write_text(start + toys(grid, toy, "hold") + "[site]\nmean_wind = 10\n")
    status, text, _ = campaign()
    assert status == 0
    assert text.splitlines()[0].split() == ["nrel5mw", *name.split(), "hold"]
    assert "0 ran, 2 reused, 0 failed" in text


@pytest.mark.usefixtures("no_plots")
def test_it_resumes_after_a_kill_that_leaves_no_process_and_listens_on_loopback_only(grid, campaign, toy):
    grid.write_text("winds = [14, 16, 18]\nseconds = 4\n[controllers]\n" + toys(grid, toy, "second"))
    out = grid.with_name("out")
    with psutil.Popen([*COMMAND, "campaign", grid, "--out", out, "--workers", "1"]) as first:
        try:
            wait_until(lambda: grid.with_name("second.in.2").exists() and list(out.glob("cases/[!.]*.json")))
            family = first.children(recursive=True)
            sockets = [c for process in (first, *family) for c in process.net_connections()]
            assert {c.laddr.ip for c in sockets if c.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
            assert "another campaign is running" in campaign()[2]
        finally:
            first.kill()

    def alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    wait_until(lambda: not any(map(alive, family)))
    status, found, _ = campaign("--json", "--workers", 1)
    assert (status, found["counts"]) == (0, {"ran": 2, "reused": 1, "failed": 0})
    assert len(list(grid.parent.glob("second.in.*"))) == 4  # the killed case started twice, and no other
    assert not (out / "work").exists()


@pytest.mark.usefixtures("no_plots")
def test_a_real_scheduler_with_two_workers_and_a_changed_input(grid, campaign, tuned, tmp_path):
    def start(stack, module, *words):
        words = (*words, "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        words = (*words, "--scheduler-file", card)
        process = subprocess.Popen([sys.executable, "-m", f"distributed.cli.{module}", *words], cwd=tmp_path)
        stack.callback(process.wait)
        stack.callback(process.kill)
        return psutil.Process(process.pid)

    card = tmp_path / "scheduler.json"
    tuned.replace({"ipc.harmonics": []}).save(other := grid.with_name("other.toml"))
    grid.write_text("winds = [14, 18]\nseconds = 4\n[controllers]\na.file = 'ours.toml'\nb.file = 'other.toml'\n")
    with ExitStack() as stack:
        start(stack, "dask_scheduler", "--port", "0")
        for _ in range(2):
            start(stack, "dask_worker", "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        wait_until(lambda: card.exists() and card.read_text().strip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        client = stack.enter_context(cluster.remote(address))
        client.wait_for_workers(2, timeout=150)
        status, found, _ = campaign("--json", "--scheduler", address)
        assert (status, found["counts"]["ran"]) == (0, 4)
        executed = client.run(lambda dask_worker: dask_worker.state.executed_count).values()
        assert (sum(executed), min(executed) > 0) == (4, True)

        changed = tuned.replace({"ipc.harmonics": [1]})
        changed.save(other)
        _, found, _ = campaign("--json", "--scheduler", address)
    assert found["counts"] == {"ran": 2, "reused": 2, "failed": 0}
    assert found["cases"][-1]["figures"].items() > simulate(changed, wind=18, seconds=4, turbulence="B").figures.items()


def test_an_address_without_a_scheduler(grid, campaign, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    grid.write_text("winds = 14\ncontrollers.a.file = 'ours.toml'")
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        status, _, err = campaign("--scheduler", f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert status == 2
    assert "no Dask scheduler answers" in err


def test_a_worker_ends_a_hang_notices_stale_inputs_and_gives_the_grids_actuator(grid, toy, tmp_path):
    def perform(job, timeout=150):
        return worker.perform(job, work, tmp_path / "failed", timeout)

    grid.write_text(
        "winds = 14\nseconds = 20\nactuator = { frequency_hz = 5, damping = 1 }\n[controllers]\n"
        + toys(grid, toy, "hang", "step")
    )
    hang, step = (Job(case, Keys().of_case(case), None) for case in read(grid).cases)
    work = tmp_path / "work"
    assert "shared file system" in perform(step).error
    work.mkdir()
    assert "timeout of 1 s" in perform(hang, timeout=1).error

    def simulated(actuator):
        return simulate(step.case.file, library=toy, wind=14, seconds=20, turbulence="B", actuator=actuator)

    fast = simulated((5, 1))
    assert perform(step).figures.items() > fast.figures.items() != simulated(None).figures.items()
    turned = fast.series["BldPitch1"][2] - fast.series["BldPitch1"][0]
    assert turned == pytest.approx(5.73 * 0.821, rel=0.1)  # 1 - (1 + w t) exp(-w t) of the step, at 0.1 s
    step.case.file.write_text("hold")
    assert "has changed" in perform(step).error
    work.rmdir()  # which ends the launcher
