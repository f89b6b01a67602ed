"""Make up smart bins at some of the sample's addresses, and three weeks of their readings."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from scripts.sample_files import replacing
from waste_router.engine.hosts.api.functions import plan_routes
from waste_router.engine.hosts.sample import BINS_FILE_NAME, FILE_NAME, FOLDER, LOG_NAME

BIN_COUNT = 90
DAYS = pd.date_range("2025-09-01 06:00", periods=22)
EMPTIED_ON = (0, 2, 4, 5)


def main() -> None:
    draw = np.random.default_rng(1)
    town = FOLDER / FILE_NAME
    unserved = plan_routes(town, town, town, town, id_field="address", direction_field="oneway", iterations=1)
    addresses = gpd.read_file(town, layer="stops")
    addresses = addresses[~addresses["address"].isin(unserved.tables["unserved"]["stop_id"])]
    bins = addresses.sample(BIN_COUNT, random_state=1).sort_index()
    bins = bins.assign(bin_id=[f"B-{number + 1:03}" for number in range(BIN_COUNT)])
    rates = draw.uniform(5, 32, BIN_COUNT)
    levels = draw.uniform(0, 70, BIN_COUNT)
    rows = []
    for day in DAYS:
        levels = np.minimum(levels + rates * draw.gamma(8, 1 / 8, BIN_COUNT), 100)
        noise = np.where(levels < 100, draw.normal(0, 1.5, BIN_COUNT), 0.0)
        read = (levels + noise).clip(0, 100).round().astype(int)
        rows.append(pd.DataFrame({"bin_id": bins["bin_id"], "time": f"{day:%Y-%m-%d %H:%M}", "level": read}))
        levels[(levels >= 50) & (day.weekday() in EMPTIED_ON)] = 0
    log = pd.concat(rows)
    # Two sensors fall silent.
    log = log[~(log["bin_id"].isin(["B-017", "B-058"]) & (log["time"] > f"{DAYS[-5]:%Y-%m-%d}"))]
    with replacing(FOLDER / LOG_NAME) as draft:
        log.to_csv(draft, index=False, lineterminator="\n")
    with replacing(FOLDER / BINS_FILE_NAME) as draft:
        columns = ["bin_id", "address", "geometry"]
        bins[columns].to_file(draft, layer="bins", index=False, SPATIAL_INDEX="NO", VERSION="1.2")
    print(f"{len(bins)} bins, {len(log)} readings")


if __name__ == "__main__":
    main()
