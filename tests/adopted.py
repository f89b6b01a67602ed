"""A made-up town with three homes on each block, for plans that are adopted and changed."""

import numpy as np
import pandas as pd
from grids import grid
from small_towns import lines, spots

from waste_router.engine.base.progress import SILENT
from waste_router.engine.hosts.api.layer_files import as_layer, project
from waste_router.engine.review.plans.editor import Editor
from waste_router.engine.review.plans.settings import EvaluateSettings

STREAMS = pd.DataFrame({"name": ["garbage", "recycling"], "every_weeks": [1, 2]})
BLOCKS = grid(4)


def homes_on(blocks, first=0):
    places = [np.add(a, share * np.subtract(b, a)) + 4 for a, b in blocks for share in (0.25, 0.5, 0.75)]
    numbers = range(first, first + len(places))
    return spots(*places, id=[f"h{at}" for at in numbers], address=[f"{at} Elm" for at in numbers], kg=10.0)


def town(**changes):
    job = {"roads": lines(*BLOCKS), "stops": homes_on(BLOCKS), "depots": spots((0, 0)), "iterations": 3000}
    return job | {"id_field": "id", "address_field": "address", "service_seconds": 420} | changes


def orders(result):
    made = result.tables["visits"].query("kind == 'collect'")
    return {route_id: list(rows["address"]) for route_id, rows in made.groupby("route_id")}


def keeps_order(old, new):
    return [stop for stop in new if stop in old] == [stop for stop in old if stop in new]


def editor_of(job, plan):
    given = {name: job[name] for name in ("roads", "stops", "depots", "streams") if name in job} | {
        "plan": plan.tables["visits"]
    }
    layers = {role: as_layer(source, role) for role, source in given.items()}
    settings = EvaluateSettings(**{name: value for name, value in job.items() if name not in given})
    return Editor(layers, settings, None, project, SILENT)
