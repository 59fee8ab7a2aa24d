"""Fills the cache on two cores. Else each of pytest's workers would wait for the library, and then compile the rest."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from rotorloop import Controller, Turbine, tune
from rotorloop.bindings import library
from rotorloop.bindings.hosts import plant_library


def the_library():
    library.cached()


def the_step_for_python():
    Controller(tune(Turbine.nrel5mw(), trial=False)).exchange(np.full(200, 0.01, np.float32))
    plant_library.recipe().built()


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for job in [pool.submit(the_library), pool.submit(the_step_for_python)]:
            job.result()
