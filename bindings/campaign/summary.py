"""A campaign's results as plain data, from which its JSON, tables and plots are all made."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from rotorloop.bindings.campaign.case import Case, Outcome
from rotorloop.blocks.declare import Array
from rotorloop.simulation import lifetime
from rotorloop.simulation.lifetime import Site

Summary = dict[str, Any]


def rounded(figures: Mapping[str, float]) -> dict[str, float]:
    return {name: float(f"{value:.6g}") for name, value in figures.items()}


def _column(runs: Mapping[float, list[Outcome]], shares: Array) -> Summary:
    """A figure over fewer seeds or winds than its neighbour's would mislead, so there is none where a case failed."""
    by_wind = [
        None if any(seed.error for seed in seeds) else lifetime.over_seeds([seed.figures for seed in seeds])
        for seeds in runs.values()
    ]
    whole = [figures for figures in by_wind if figures]
    return {
        "lifetime": rounded(lifetime.over_life(whole, shares)) if len(whole) == len(by_wind) else None,
        "by_wind": [figures and rounded(figures) for figures in by_wind],
    }


def _add_ratios(columns: dict[str, Summary]) -> None:
    base = next(iter(columns.values()))["lifetime"]
    for column in columns.values():
        life = column["lifetime"]
        column["ratio"] = base and life and rounded({name: life[name] / base[name] for name in base if base[name]})


def counts(results: Mapping[Case, Outcome], reused: int) -> dict[str, int]:
    failed = sum(bool(outcome.error) for outcome in results.values())
    return {"ran": len(results) - reused - failed, "reused": reused, "failed": failed}


def summarise(results: Mapping[Case, Outcome], site: Site, reused: int, series: Mapping[Case, str]) -> Summary:
    winds = sorted({case.wind for case in results})
    shares = site.shares(winds)
    runs: dict[tuple[str, str], dict[float, list[Outcome]]] = defaultdict(lambda: {wind: [] for wind in winds})
    for case, outcome in results.items():
        runs[case.turbine, case.controller][case.wind].append(outcome)
    turbines: dict[str, dict[str, Summary]] = {}
    for (turbine, controller), outcomes in runs.items():
        turbines.setdefault(turbine, {})[controller] = _column(outcomes, shares)
    for columns in turbines.values():
        _add_ratios(columns)
    return {
        "counts": counts(results, reused),
        "site": vars(site),
        "winds": winds,
        "shares": shares.tolist(),
        "turbines": turbines,
        "cases": [
            {"turbine": case.turbine, "controller": case.controller, "wind": case.wind, "seed": case.seed, **vars(out)}
            | {"series": series.get(case, "")}
            for case, out in results.items()
        ],
    }
