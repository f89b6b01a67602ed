"""The least that each algorithm needs to run."""

from drives import fixes_of, saved
from grids import grid
from qgis.core import QgsProject
from qgis_towns import layer, plan, points, roads, run, table

OSM = """<osm version="0.6"><node id="1" lat="45" lon="15"/><node id="2" lat="45" lon="15.001"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>"""


def small_inputs(folder):
    """Return values for every algorithm's required parameters by name, and what single algorithms need besides."""
    (folder / "town.osm").write_text(OSM)
    (folder / "bins.csv").write_text("name,lon,lat\na,15,45\n")
    tracks = saved(
        fixes_of(
            [(0, 0, 300), (50, 0, 40), (200, 0, 0), (200, 100, 0), (150, 100, 40), (0, 100, 0), (0, 0, 300)], truck="T1"
        ),
        folder / "GPS.csv",
    )
    usual = {
        "TRACKS": tracks,
        "ROADS": roads(*grid(2)),
        "STOPS": points((50, 4), (150, 104), fill=[80.0, 90.0], route=[1, 1], order=[1, 2]),
        "DEPOTS": points((0, 0)),
        "DISPOSAL": points((200, 200), kg=[100.0]),
        "STATIONS": points((100, 100), capacity=[500.0]),
        "FLEET": table("fleet", role=["cart", "hauler"], number=[1, 1], capacity=[100.0, 500.0]),
        "REGIONS": layer("Polygon", ["POLYGON((0 0, 200 0, 200 200, 0 0))"], people=[10]),
        "RAILS": roads([(0, 0), (0, 200)]),
        "LOADING_STATIONS": points((0, 200)),
        "DESTINATIONS": points((0, 0)),
        "INPUT": str(folder / "bins.csv"),
        "HOMES": points((50, 4), (150, 104)),
        "VARIANTS": table("variants", variant=["MORE"], setting=["growth"], value=["10"]),
    }
    made = plan(usual["ROADS"], usual["STOPS"], algorithm="planweek", ITERATIONS=1, REPORT=None).results
    usual |= {name: made[name] for name in ("ROUTES", "LEGS", "VISITS", "AREAS")}
    layers = {name: value for name, value in usual.items() if not isinstance(value, str)}
    # In capitals, they cannot be taken for English that has missed the catalogue.
    for name, given in layers.items():
        given.setName(name)
    QgsProject.instance().addMapLayers(list(layers.values()))
    job = {name: usual[name] for name in ("ROADS", "STOPS", "DEPOTS")} | {"ITERATIONS": 1}
    usual = {name: value if isinstance(value, str) else value.id() for name, value in usual.items()}
    files = [str(folder / f"{name}.gpkg") for name in ("NEAR", "FAR")]
    for path, radius in zip(files, (200, 50), strict=True):
        sinks = {name.upper(): f"ogr:dbname='{path}' table=\"{name}\" (geom)" for name in ("routes", "visits")}
        run("planshifts", **job, **sinks, RADIUS=radius)
    usual["PLAN"] = usual["VISITS"]
    usual["PLANS"] = [f"{path}|layername=routes" for path in files]
    anywhere = {"ITERATIONS": 5, "FILL_FIELD": "fill", "RADII": "100"}
    anywhere |= {"THRESHOLDS": "50", "DISTRICT_COUNT": 2, "ADD_LAYOUT": False, "RUNS": 1}
    particular = {
        "estimateamounts": {"INPUT": usual["ROADS"], "POPULATION": usual["REGIONS"], "POPULATION_FIELD": "people"},
        "importosm": {"INPUT": str(folder / "town.osm")},
        "sitecontainers": {"ROADS": usual["ROADS"]},
        "calibrate": {"TRACKS": tracks},
        "planday": {"DATE": "2027-03-01"},
        "planhaul": {"DISPOSAL": usual["DISPOSAL"], "SITE_AMOUNT_FIELD": "kg"},
        "compareplans": {"VISITS": [f"{path}|layername=visits" for path in files]},
        "printshiftmap": {"VISITS": f"{files[0]}|layername=visits"},
        "rankregions": {"POPULATION_FIELD": "people"},
    }

    def parameters_of(algorithm):
        definitions = {each.name(): each for each in algorithm.parameterDefinitions() if not each.isDestination()}
        required = [
            name
            for name, each in definitions.items()
            if not each.checkValueIsAcceptable(None) and each.defaultValue() is None
        ]
        given = {name: usual[name] for name in required}
        return (
            given
            | {name: value for name, value in anywhere.items() if name in definitions}
            | particular.get(algorithm.name(), {})
        )

    return parameters_of
