"""Running whichever cases of a grid the folder does not hold yet."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from distributed import Client, Future, as_completed

from rotorloop.bindings.campaign import worker
from rotorloop.bindings.campaign.case import Case, Job, Outcome
from rotorloop.bindings.campaign.keys import Keys
from rotorloop.bindings.campaign.store import Store
from rotorloop.law_files import added


@dataclass
class Plan:
    """Cases with the same inputs have the same key, and run once. `outcomes` and `jobs` are by key."""

    keys: dict[Case, str]
    outcomes: dict[str, Outcome]
    jobs: dict[str, Job]

    def results(self) -> Mapping[Case, Outcome]:
        return {case: self.outcomes[key] for case, key in self.keys.items()}


def plan(cases: list[Case], store: Store, keep_series: bool = False) -> Plan:
    keys, made = Keys(), Plan({}, {}, {})
    for case in cases:
        key = made.keys[case] = keys.of_case(case)
        series = store.series(key) if keep_series else None
        if (outcome := store.load(key)) and (not series or series.exists()):
            made.outcomes[key] = outcome
        else:
            field = store.wind_field(keys.of_wind(case)) if case.conditions.programs and case.is_turbulent else None
            made.jobs[key] = Job(case, key, field, series=series, laws=tuple(law.path for law in added.LAWS))
    return made


def run(todo: Plan, store: Store, client: Client, timeout: float, progress: Callable[[float], object]) -> None:
    """Fill in the plan's outcomes. Each is stored as it arrives, unless it is a failure, which the next run retries."""
    submit = partial(client.submit, worker.perform, pure=False)
    winds: dict[str, Future] = {}
    futures: dict[Future, str] = {}
    for key, job in todo.jobs.items():
        wind = None
        if job.wind_field and not job.wind_field.exists():
            if (name := job.wind_field.stem) not in winds:
                winds[name] = submit(Job(job.case, name, job.wind_field, True), store.work, store.failed, timeout)
            wind = winds[name]
        futures[submit(job, store.work, store.failed, timeout, wind)] = key
    for done, future in enumerate(as_completed(futures, loop=client.loop), 1):
        try:
            outcome = future.result()
        except Exception as error:  # a lost scheduler, or a worker without rotorloop
            outcome = Outcome(error=f"Dask could not run it: {type(error).__name__}: {error}")
        if not outcome.error:
            store.save(futures[future], outcome)
        todo.outcomes[futures[future]] = outcome
        progress(done)
