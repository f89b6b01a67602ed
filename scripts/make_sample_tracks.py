"""Make up three weeks of GPS tracks and weighbridge tickets, for the sample."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from scripts.made_up_tracks import Truth, driven
from scripts.sample_files import replacing
from waste_router.engine.hosts.api.functions import plan_routes
from waste_router.engine.hosts.sample import FILE_NAME, FOLDER, SETTINGS, TICKETS_NAME, TRACKS_NAME

DATES = ("2025-09-01", "2025-09-08", "2025-09-15")
TRUTH = Truth({0: 21.0}, stop_s=40, tip_s=420, amount_factor=1.15, step_s=15, noise_m=3)
SKIPPED_STOPS = slice(40, 46)
"""On the last date."""


def main() -> None:
    chance = np.random.default_rng(1)
    town = FOLDER / FILE_NAME
    settings: dict[str, Any] = {name: value for name, value in SETTINGS.items() if name != "radius"}
    plan = plan_routes(town, town, town, town, **settings, iterations=200).tables
    roads = gpd.read_file(town, layer="roads").to_crs(plan["routes"].crs).geometry
    stop_ids = plan["visits"].query("kind == 'collect'")["stop_id"]
    days = [
        driven(
            plan,
            roads.set_axis([0] * len(roads)),
            TRUTH,
            date,
            chance,
            set(stop_ids[SKIPPED_STOPS]) if date == DATES[-1] else (),
        )
        for date in DATES
    ]
    for name, tables in zip((TRACKS_NAME, TICKETS_NAME), zip(*days, strict=True), strict=True):
        log = pd.concat(tables).round(5)
        with replacing(FOLDER / name) as draft:
            log.assign(truck=log["truck"].str.replace("Truck", "Made-up")).to_csv(
                draft, index=False, lineterminator="\n"
            )
        print(f"{name}: {len(log)} rows")


if __name__ == "__main__":
    main()
