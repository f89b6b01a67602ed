"""An install from before the calendars lacks their packages. It plans a week, and says how to get them."""

import subprocess
import sys

SCRIPT = """
import sys
import geopandas as gpd, shapely
sys.modules.update(dict.fromkeys(["babel", "holidays", "icalendar"]))
from waste_router import engine

def frame(shape):
    return gpd.GeoDataFrame(geometry=[shape], crs="EPSG:32633")

job = {
    "roads": frame(shapely.LineString([(500_000, 5e6), (500_200, 5e6)])),
    "stops": frame(shapely.Point(500_100, 5e6 + 5)),
    "depots": frame(shapely.Point(500_000, 5e6)),
    "iterations": 10,
}
print(*engine.plan_week(**job, days="Tuesday").tables["routes"].day)
try:
    engine.plan_week(**job, days="Dienstag")
except engine.InputError as error:
    print(error)
"""


def test_a_week_is_planned_without_the_later_packages():
    run = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=False)
    assert run.stdout.startswith("Tue\n"), run.stderr
    assert "babel, which is not installed yet" in run.stdout
