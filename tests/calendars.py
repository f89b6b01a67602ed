"""Plan and publish the weeks of made-up towns."""

from towns import run
from weeks import Town

PAGE = "collection-days.html"


def publish(week, folder, **parameters):
    layers = {name: week.results[name] for name in ("ROUTES", "LEGS", "VISITS", "UNSERVED")}
    return run("publishcalendar", **layers, OUTPUT=str(folder), **parameters)


def week_on(days, **parameters):
    """Plan a week in which the blocks have these days in turn."""
    town = Town(3)
    houses = town.houses(today=lambda stop_id, *_: days[int(stop_id.partition("-")[0]) % len(days)])
    return town.week(houses, TODAY_DAYS_FIELD="today", MOST_CHANGES=0, **parameters)
