"""The tuning against which one method is measured: without the search for the best life, which would answer to it."""

import rotorloop


def tune(turbine, settings=None):
    return rotorloop.tune(turbine, {"tuning.site_seeds": 0, **(settings or {})})
