"""Measures the built-in coefficients again, with the present ones as the prior.

python benchmarks/built_in_costs.py [ENGINE ...]
"""

import sys

from common import CAPTURES, DATA, ET_OPEN, calibrate

from snortopt.data import FOLDER

RUNS = {"suricata": (ET_OPEN, CAPTURES, "14m"), "snort3": (DATA / "snort3-community", CAPTURES[::2], "5m")}

if __name__ == "__main__":
    for engine in sys.argv[1:] or RUNS:
        rules, captures, time_limit = RUNS[engine]
        calibrate(captures, "--rules", rules, "--time-limit", time_limit, "-o", FOLDER / f"costs-{engine}.yaml")
