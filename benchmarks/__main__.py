"""Run the named parts, or all, and print each as a Markdown table."""

from __future__ import annotations

import argparse
import os
import platform

from . import ants, cvrp, fleets, genetic, shifts, streets
from .harness import print_table

PARTS = {
    "classic": cvrp.classic,
    "x": cvrp.x_instances,
    "speed": cvrp.speed,
    "overhead": streets.overhead,
    "streets": streets.whole_runs,
    "shifts": shifts.least_driving,
    "assigning": shifts.assigning_time,
    "ants-small": ants.small_tours,
    "ants-large": ants.large_tours,
    "ants-study": ants.parameter_study,
    "kim": fleets.kim,
    "cordeau": fleets.cordeau,
    "genetic": genetic.against_the_exact_model,
}

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
names = parser.parse_args().parts or list(PARTS)
if unknown := set(names) - set(PARTS):
    parser.error(f"unknown part {unknown.pop()}; choose from {', '.join(PARTS)}")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in names:
    print(f"\n{name}: {PARTS[name].__doc__}\n")
    print_table(PARTS[name]())
