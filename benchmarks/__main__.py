"""Run the named parts, or all, and print each as a Markdown table."""

from __future__ import annotations

import argparse
import os
import platform

from . import (
    ants,
    arcs,
    bins,
    cvrp,
    districts,
    driving,
    fleets,
    genetic,
    haul,
    hierarchy,
    importing,
    matching,
    pages,
    periodic,
    plans,
    polish,
    race,
    scale,
    shifts,
    siting,
    streets,
    tracks,
    transfer,
    tricks,
    upkeep,
    week,
    whole_streets,
)
from .harness import print_table

PARTS = {
    "classic": cvrp.classic,
    "x": race.x_instances,
    "x-fresh": race.fresh_instances,
    "xl": race.xl_instances,
    "xl-largest": race.largest_xl_instances,
    "cities": race.cities,
    "race-cambridge": race.cambridge,
    "race-district": race.district,
    "race-guelph": race.guelph,
    "race-bounds": race.distance_bounds,
    "table": scale.travel_table,
    "hierarchy": hierarchy.against_routingkit,
    "cores": scale.cores,
    "scale": scale.many_guelphs,
    "scale-shifts": scale.shifts_in_ten_guelphs,
    "methods": cvrp.methods,
    "long": scale.long_search,
    "speed": cvrp.speed,
    "tricks": tricks.each_left_out,
    "start": streets.starting,
    "overhead": streets.overhead,
    "streets": streets.whole_runs,
    "sheets": streets.sheets,
    "look-up": pages.look_up,
    "shifts": shifts.least_driving,
    "polish": polish.against_the_default,
    "polish-parts": polish.what_each_part_adds,
    "shift-seeds": shifts.by_seed,
    "assigning": shifts.assigning_time,
    "ants-small": ants.small_tours,
    "ants-large": ants.large_tours,
    "ants-study": ants.parameter_study,
    "kim": fleets.kim,
    "cordeau": fleets.cordeau,
    "week-guelph": week.guelph_week,
    "week-montevideo": week.montevideo_week,
    "week-waiting": week.montevideo_beside_the_release,
    "pvrpif": periodic.with_tips,
    "pvrp": periodic.cordeau,
    "whole-streets": whole_streets.in_towns,
    "gdb-val": arcs.small,
    "egl": arcs.eglese,
    "carp-large": arcs.large,
    "lpr": arcs.mixed,
    "mcarptif": arcs.with_tips,
    "genetic": genetic.against_the_exact_model,
    "genetic-sizes": genetic.on_every_size,
    "transfer": transfer.methods,
    "transfer-short": transfer.short_shift,
    "transfer-large": transfer.every_address,
    "transfer-full": transfer.full_swarm,
    "haul": haul.by_size,
    "pso": bins.swarm,
    "pso-sigma": bins.sigma,
    "thresholds": bins.thresholds,
    "forecast": bins.forecast,
    "pmedcap": districts.pmedcap,
    "spopt": siting.against_spopt,
    "sites": siting.whole_city,
    "depots": siting.best_depots,
    "one-centre": districts.published_method,
    "tidy": districts.tidy_routes,
    "guelph-seeds": districts.guelph_by_seed,
    "imports": importing.import_times,
    "bans": importing.banned_turns,
    "real-streets": driving.real_streets,
    "accepted": driving.accepted_routes,
    "u-turns": driving.u_turns_by_aim,
    "osm-graph": importing.graph_building,
    "own-plans": plans.own_plans,
    "taipei": plans.taipei,
    "editing": plans.editing,
    "history": upkeep.cambridge_history,
    "months": upkeep.twelve_months,
    "update-guelph": upkeep.guelph_update,
    "truck-out": upkeep.truck_out,
    "kubicka": matching.kubicka,
    "syracuse": tracks.syracuse,
    "singapore": tracks.singapore,
    "tracks-guelph": tracks.guelph,
}
QUICK_PARTS = ["x", "race-cambridge", "race-district", "table", "cores"]
"""With QUICK=1 the races also take one seed, fewer instances and 10 s alone."""

parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
names = parser.parse_args().parts or (QUICK_PARTS if os.environ.get("QUICK") else list(PARTS))
if unknown := set(names) - set(PARTS):
    parser.error(f"unknown part {unknown.pop()}; choose from {', '.join(PARTS)}")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in names:
    print(f"\n{name}: {PARTS[name].__doc__}\n")
    print_table(PARTS[name]())
