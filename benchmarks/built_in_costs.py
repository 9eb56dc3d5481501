"""Measures the built-in coefficients again, with the present ones as the prior.

python benchmarks/built_in_costs.py [ENGINE ...]
"""

import sys

from common import CAPTURES, DATA, ET_OPEN, calibrate

from snortopt.data import FOLDER

RUNS = {"suricata": (ET_OPEN, "14m"), "snort3": (DATA / "snort3-community", "5m")}

if __name__ == "__main__":
    for engine in sys.argv[1:] or RUNS:
        rules, time_limit = RUNS[engine]
        calibrate(CAPTURES, "--rules", rules, "--time-limit", time_limit, "-o", FOLDER / f"costs-{engine}.yaml")
