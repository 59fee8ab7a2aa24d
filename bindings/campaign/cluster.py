"""A Dask client: of processes on this machine, or of a running scheduler."""

import logging
import signal
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster

from rotorloop.files import InputError

LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 10
_QUIET = {  # or Dask's watch on itself takes a tenth of a core from the cases
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
    "distributed.worker.memory.monitor-interval": "10s",
}


def _ignore_interrupts() -> None:
    """Ctrl-C reaches the workers too. The command closes them, which spares the user a traceback from each."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextmanager
def local(workers: int | None, jobs: int) -> Iterator[Client]:
    """Whoever reaches a Dask port can run code, so all of them are on loopback. No web page is served."""
    pages: dict[str, list[str]] = {f"distributed.{part}.http.routes": [] for part in ("scheduler", "worker")}
    with (
        tempfile.TemporaryDirectory() as scratch,
        dask.config.set({**pages, **_QUIET, "temporary-directory": scratch}),
        LocalCluster(
            n_workers=min(workers or CPU_COUNT, jobs), threads_per_worker=1, processes=True, memory_limit=0,
            host=LOOPBACK, protocol="tcp://", scheduler_port=0, dashboard_address=None,
            scheduler_kwargs={"dashboard_address": f"{LOOPBACK}:0"},  # or its HTTP server takes port 8787 regardless
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):  # fmt: skip
        client.run(_ignore_interrupts)
        yield client


@contextmanager
def remote(address: str) -> Iterator[Client]:
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # the failed cases report a lost scheduler
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers there: {error}") from None
    with client:
        if not client.nthreads():
            print(f"{address} has no workers yet; waiting for them", file=sys.stderr)
        yield client
