"""Count the faults and extreme events reported on a healthy turbine, in class A turbulence from 4 to 25 m/s."""

import argparse
import json

import numpy as np
from tqdm import tqdm

import rotorloop

WINDS = np.arange(4, 26)
FIRST_SEED = 7000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="example: false_alarms.py --hours 10")
    parser.add_argument("--hours", type=float, default=100, help="of production in all (default 100)")
    parser.add_argument("--step", type=float, default=0.02, help="in s (default 0.02)")
    a = parser.parse_args()
    # The storm stop is put off, or the highest winds would be spent parked, where nothing is watched.
    settings = {"supervisor.cut_out_wind": 32, "events.enabled": True}
    tuned = rotorloop.tune(rotorloop.Turbine.nrel5mw(), settings)
    hours, events, said = 0.0, 0, []
    with tqdm(total=a.hours, unit="h", disable=None) as bar:
        for case in range(10**6):
            if hours >= a.hours:
                break
            wind, seed = float(WINDS[case % len(WINDS)]), FIRST_SEED + case
            run = rotorloop.simulate(tuned, wind=wind, turbulence="A", seed=seed, seconds=1800, dt=a.step, lateral=True)
            produced = 0.5 * float(np.mean(run.series["GenPwr"] > 0))
            hours, events = hours + produced, events + int((np.diff(run.series["gust"]) > 0).sum())
            said += [f"{wind:g} m/s, seed {seed}: {message}" for message in run.messages]
            bar.update(produced)
    faults = sum("fault" in message for message in said)
    print(json.dumps({"hours": round(hours, 1), "faults": faults, "events": events, "messages": said}, indent=1))


if __name__ == "__main__":
    main()
