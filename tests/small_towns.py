"""Made-up towns as frames for the Python API. Coordinates are metres from a corner of the town."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from grids import grid

from waste_router import engine
from waste_router.engine.base.progress import SILENT

CORNER = np.array([500_000, 5_000_000])


def frame(shapes, crs="EPSG:32633", **fields):
    moved = shapely.transform(np.array(shapes, dtype=object), lambda xy: xy + CORNER)
    return gpd.GeoDataFrame(fields, geometry=moved, crs=crs)


def lines(*courses, **fields):
    return frame([shapely.LineString(course) for course in courses], **fields)


def spots(*places, **fields):
    return frame([shapely.Point(place) for place in places], **fields)


def houses(count, **fields):
    """Return up to 24 houses, one in the middle of each block of `town`."""
    return spots(*[np.mean(block, axis=0) + 4 for block in grid(3)[:count]], **fields)


def town(stops, **settings):
    return {"roads": lines(*grid(3)), "stops": stops, "depots": spots((0, 0)), "iterations": 200} | settings


def week_on(days, **settings):
    """Plan a week in which each house keeps the day that it has today."""
    stops = settings.pop("stops", None)
    stops = houses(len(days), today=list(days)) if stops is None else stops
    return engine.plan_week(**town(stops, today_days_field="today", most_changes=0, **settings))


def calendars(week, progress=SILENT, **settings):
    tables = {name: week.tables[name] for name in ("routes", "visits", "unserved")}
    return engine.run("publishcalendar", progress=progress, **tables | settings)


def meanings(*rows):
    return pd.DataFrame(rows, columns=["field", "value", "meaning"])


def warnings_of(result):
    return "\n".join(result.warnings)


def readings_of(result, field):
    return {read.value: (read.features, read.taken_for) for read in result.readings if read.field == field}
