"""The whole of `tune`: design, search for the best life, check the margins, try it, and design again if it fails."""

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from rotorloop.bindings.hosts.builtin import DivergedError
from rotorloop.bindings.life import present
from rotorloop.bindings.life import tuning as lifetime
from rotorloop.bindings.life.tuning import Life
from rotorloop.bindings.trial import cases, remedies
from rotorloop.bindings.trial.findings import SPEED_LOOP, Finding, Kind, findings, speed_keeper
from rotorloop.parameters.schema import spell
from rotorloop.parameters.source import FAILED
from rotorloop.parameters.values import Parameters, check_each
from rotorloop.review import stated_margins
from rotorloop.review.as_filed import AsFiled
from rotorloop.review.stated_margins import Margins
from rotorloop.tuning import assumptions, blame, laws, tuner
from rotorloop.tuning.design import Design
from rotorloop.turbine.turbine import Turbine, machine_of

ATTEMPTS = 3
DESIGNED, SEARCHED = 0.3, 0.8  # shares of an attempt's time
KEPT = " Its gains are carried over as they are; see whether --actuator is the one that they were made for."
FATAL = (Kind.DIVERGES, Kind.UNMODELLED)
_ABOVE_RATED = "torque.above_rated"
Progress = Callable[[int, float], object]  # takes the attempt, from 0, and the share of it that is done


@dataclass(frozen=True)
class Attempt:
    design: Design
    filed: AsFiled
    margins: Margins
    changes: dict[str, object]  # to the settings, after earlier attempts
    found: list[Finding]
    was_run: bool  # on the plant
    life: Life | str  # the search for the best life, or why there was none

    @property
    def failures(self) -> list[Finding]:
        return [finding for finding in self.found if finding.fails]

    @property
    def badness(self) -> tuple[bool, int, float]:
        unstable = any(finding.kind in (Kind.UNSTABLE, Kind.DIVERGES) for finding in self.failures)
        return unstable, len(self.failures), sum(1 + 10 * max(finding.size - 0.95, 0) for finding in self.found)


@dataclass(frozen=True)
class Result:
    """`failures` each name a loop, a wind and a remedy. They and the `warnings` are among the parameters' notes too."""

    parameters: Parameters
    attempt: Attempt
    assumed: dict[str, str]  # by the flag that gives it
    warnings: list[str]
    failures: list[str]


def _on_linear_model(d: Design, margins: Margins) -> Iterator[Finding]:
    if d.machine.floating and not d.machine.platform:
        yield Finding(Kind.UNMODELLED, SPEED_LOOP, d.rated_wind, "it may undamp the platform, which is not modelled")
    if unstable := [wind for margin, wind in margins.values() if margin == 0]:
        station = min(d.stations, key=lambda station: abs(station.wind - min(unstable)))
        loop = blame.unstable_loop(d, station) if 0 in d.margins(station).values() else None
        text = f"the linear model is UNSTABLE at {min(unstable):.1f} m/s"
        yield Finding(Kind.UNSTABLE, loop or (SPEED_LOOP if station.is_above_rated else "torque"), min(unstable), text)


def _try(case: cases.Case, d: AsFiled, parameters: Parameters) -> list[Finding]:
    """An overspeed that takes both the roughest wind and a deck's rough sea is a warning."""
    try:
        found = findings(d, case, cases.run(case, d, parameters))
    except DivergedError:
        return [Finding(Kind.DIVERGES, speed_keeper(d, case.wind), case.wind, f"the plant diverges {case.words}")]
    trips = [finding for finding in found if finding.kind == Kind.OVERSPEED and finding.fails]
    milder = cases.in_usual_sea(case) if trips else None
    if milder and not any(f.fails and f.kind != Kind.VIBRATION for f in _try(milder, d, parameters)):
        return [finding._replace(fails=False) if finding in trips else finding for finding in found]
    return found


def _on_plant(d: AsFiled, parameters: Parameters, progress: Callable[[float], object]) -> Iterator[Finding]:
    for done, case in enumerate(planned := cases.cases(d), 1):
        yield from _try(case, d, parameters)
        progress(done / len(planned))


def _excused(d: Design, found: Iterable[Finding], carried: Collection[str]) -> list[Finding]:
    """A user's law may well mean to move the turbine off its set-points, or to keep it moving."""
    meant = (Kind.RINGS, Kind.UNSETTLED) if any(law.is_on(d) for law in laws.users()) else ()
    return [
        one._replace(fails=False) if one.kind in meant or (one.loop in carried and one.kind not in FATAL) else one
        for one in found
    ]


def _for_life(
    turbine: Turbine, settings: Mapping[str, object], life: Life | str | None, progress: Callable[[float], object]
) -> tuple[Design, Life | str]:
    """Design with the choices of `life`. None is a search that has yet to be made."""
    known = {} if isinstance(life, str) else lifetime.first_settings(turbine)
    d = tuner.design(turbine, {**known, **settings}, lambda done: progress(DESIGNED * done / len(tuner.stages())))
    if life is None:
        life = lifetime.search(turbine, d, lambda done: progress(DESIGNED + (SEARCHED - DESIGNED) * done))
    if isinstance(life, Life):
        return life.applied(d), life
    d.remarks += [f"It was not tuned for a whole life, since {life}."] * bool(life)
    return d, life


def _attempt(
    turbine: Turbine, settings: Mapping[str, object], changes: dict[str, object], trial: bool, carried: Collection[str],
    life: Life | str | None, progress: Callable[[float], object],
) -> Attempt:  # fmt: skip
    d, life = _for_life(turbine, {**changes, **settings}, life, progress)
    margins = stated_margins.settle(d)
    filed, parameters = stated_margins.as_filed(d), Parameters(d.values)
    found = _excused(d, _on_linear_model(d, margins), carried)
    if runs := trial and not any(finding.fails for finding in found):
        on_plant = _on_plant(filed, parameters, lambda done: progress(SEARCHED + (1 - SEARCHED) * done))
        found += _excused(d, on_plant, carried)
    return Attempt(d, filed, margins, changes, found, runs, life)


def _sentence(finding: Finding) -> str:
    return f"The {finding.loop} loop: {finding.text}."


def _story(attempts: list[Attempt], best: Attempt) -> list[str]:
    changes = ", ".join(f"{key} = {spell(value)}" for key, value in check_each(best.changes).items())
    told = [f"Tuned again with {changes}, since at first {attempts[0].found[0].text}."] if changes else []
    if not best.was_run:
        return [*told, "It was not tried on the non-linear plant."]
    intensity = best.design.roughest_turbulence
    tried = f"Tried on the non-linear plant in steps, gusts and turbulence of {intensity:g} at 15 m/s"
    verdict = "it failed" if best.failures else "see the warnings" if best.found else "it settles, and nothing trips"
    return [*told, f"{tried}: {verdict}."]


def tune_and_try(
    turbine: Turbine, settings: Mapping[str, object], trial: bool = True, progress: Progress = lambda *done: None,
    finish: Callable[[Design], object] = lambda d: None, carried: Collection[str] = (), no_search: str = "",
) -> Result:  # fmt: skip
    """Return the best of a few attempts. `finish` may add to that design before it is written down.

    The `carried` loops have another controller's gains, which the user wants as they are: their faults are warnings.
    `no_search` is a reason to leave out the search for the best life.
    """
    attempts, changes = list[Attempt](), dict[str, object]()
    held = {*check_each(settings), *machine_of(turbine).stated}
    rule = present.constant_torque_in(turbine) if _ABOVE_RATED not in held and not machine_of(turbine).platform else ""
    settings = {_ABOVE_RATED: "constant_torque", **settings} if rule else settings
    life: Life | str | None = no_search or (lifetime.hindrance(turbine, settings) or None if trial else "")
    for number in range(ATTEMPTS):
        attempts.append(last := _attempt(turbine, settings, changes, trial, carried, life, partial(progress, number)))
        life = last.life
        ours = [finding for finding in last.found if finding.loop not in carried]
        more = remedies.changes(last.design, ours, held, number) if trial else {}
        if changes | more == changes or any(law.is_on(last.design) for law in laws.users()):
            break
        changes = changes | more
    best = min(attempts, key=lambda attempt: attempt.badness)
    d, worst = best.design, {(f.kind, f.loop, f.fails): f for f in sorted(best.found, key=lambda f: (f.size, -f.wind))}
    failures = [f"{_sentence(f)} {remedies.advice(d, f, held)}" for f in worst.values() if f.fails]
    doubts = [_sentence(f) + KEPT * (f.loop in carried) for f in worst.values() if not f.fails]
    finish(d)
    d.remarks += [f"Above rated it holds the torque, as {rule} does ({_ABOVE_RATED})."] * bool(rule)
    d.remarks += _story(attempts, best)
    parameters = tuner.parameters_of(turbine, d, best.margins)
    parameters.notes = (*(FAILED + text for text in failures), *parameters.notes, *(f"Warning: {x}" for x in doubts))
    return Result(parameters, best, assumptions.assumed(d), tuner.warnings(d, best.margins) + doubts, failures)


def tune(turbine: Turbine, settings: Mapping[str, object] | None = None, *, trial: bool = True) -> Parameters:
    """Return the recommended controller. The `settings`, by `"section.key"`, hold; the rest is tuned to suit.

    The result's `notes` state what was assumed and the margins, and warn where one falls short. With `trial`, it is
    tuned for a whole life on the built-in plant, tried there, and tuned again if need be. Each failure that remains is
    a Python warning, and a note that begins with "FAILED".
    """
    result = tune_and_try(turbine, settings or {}, trial)
    for failure in result.failures:
        warnings.warn(f"{turbine.name}: the tuning failed. {failure}", stacklevel=2)
    return result.parameters
