"""Kanev et al., "Sustainable Control", ch. 15 and 16, beside the same experiments on the built-in 5 MW plant."""

import runpy
from pathlib import Path

import numpy as np
from plain import tune

import rotorloop
from rotorloop.identification.survey import survey

PLANTS = runpy.run_path(Path(__file__).parents[2] / "tests/identification/plants.py")
FIELD_METHODS = ("direct", "ssarx", "parsim")
FIELD = "The paper compares a real turbine with its design model; here the linear model is the plant's own"
WANDERING = "Below rated, the rotor's speed and the damping wander with the wind; the model is of the mean"
# Tables 15 to 20: the frequency and the damping against the linear model's, and the variance accounted for.
PAPER = {
    "fore_aft": ("tower fore-aft", "+1.9% to +3.7%", "-22% to +34%", "96.0% to 97.3%"),
    "side": ("tower side-side", "+0.9% to +1.3%", "-61% to +6%", "99.99%"),
    "drive_train": ("drive train", "+6.2% to +12.9%", "-9% to +1174%", "99.96% to 100%"),
}


def _span(values: list[float], form: str) -> str:
    return f"{min(values):{form}} to {max(values):{form}}" if values else "undetermined"


def rows() -> list[tuple[str, str, str, str]]:
    turbine = rotorloop.Turbine.nrel5mw()
    tuned = tune(turbine)

    def experiment(wind: float, seconds: float, methods: tuple[str, ...]) -> tuple[list, dict]:
        series = PLANTS["excited_run"](tuned, seconds, wind).series
        log = PLANTS["log_of"](series)
        return [survey(log, method).findings for method in methods], PLANTS["open_loop_modes"](turbine, series)

    (above, *_), truth = experiment(16, 1230, ("n4sid",))
    errors = [above[name].values[0] / (2 * np.pi * truth[name][0]) - 1 for name in truth if name in above]
    table = [
        (
            "Closed-loop N4SID above rated: order of the model from pitch to speed and tower",
            "13", str(above["fore_aft"].estimate.order),
            "The paper's plant has rigid blades, no wake and one input; ours has four inputs",
        ),
        ("The same: error of the three modes' frequencies", "matches in the plots", _span(errors, "+.1%"), ""),
    ]  # fmt: skip
    below, truth = experiment(6.3, 1680, FIELD_METHODS)
    for name, (title, frequency, damping, variance) in PAPER.items():
        found = [findings[name] for findings in below if name in findings]
        off = [f.values / [2 * np.pi * truth[name][0], truth[name][1]] - 1 for f in found]
        explained = [f.estimate.validation.variance_accounted_for for f in found]
        table += [
            (f"Direct, SSARX and PARSIM at 6.3 m/s, {title}: frequency against the linear model", frequency,
             _span([x[0] for x in off], "+.1%"), FIELD),
            ("The same: damping", damping, _span([x[1] for x in off], "+.0%"), WANDERING),
            ("The same: variance accounted for, one step ahead", variance, _span(explained, ".2%"),
             "" if name == "drive_train" else "The paper predicts the velocity; we, the rougher acceleration"),
        ]  # fmt: skip
    return table


if __name__ == "__main__":
    for row in rows():
        print(" | ".join(row))
