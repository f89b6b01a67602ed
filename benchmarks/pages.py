"""The residents' page in headless Chromium."""

from __future__ import annotations

import random
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import numpy as np

from waste_router import engine
from waste_router.engine.hosts.api.layer_files import as_layer
from waste_router.engine.streets.roads.reading import name_field_of

from . import towns
from .harness import Row

_TYPING = """return arguments[0].flatMap(text => [...text].map((_, at) => {
    const start = performance.now();
    search.value = text.slice(0, at + 1);
    search.dispatchEvent(new Event("input"));
    document.body.offsetHeight;
    return performance.now() - start;
}))"""


def look_up() -> Iterator[Row]:
    """From a key to the laid-out list of matches, for 100 of Guelph's addresses that are typed letter by letter."""
    from selenium import webdriver
    from selenium.webdriver.chrome.service import Service

    job = towns.guelph()
    # The points have no addresses, so each gets a number on its nearest street.
    roads, stops = (gpd.read_file(job[name]) for name in ("roads", "stops"))
    names = roads[name_field_of(as_layer(roads, "roads"), "")]
    stops["street"] = names.to_numpy()[roads.sindex.nearest(stops.geometry, return_all=False)[1]]
    stops["number"] = stops.groupby("street", dropna=False).cumcount() + 1
    plan = engine.plan_routes(**job | {"stops": stops, "address_field": "number,street", "iterations": 1000}).tables
    addresses = random.Random(1).sample(plan["visits"]["address"].dropna().tolist(), 100)
    options = webdriver.ChromeOptions()
    for argument in ("--headless=new", "--no-sandbox", "--disable-background-networking"):
        options.add_argument(argument)
    with (
        tempfile.TemporaryDirectory() as folder,
        webdriver.Chrome(service=Service(str(shutil.which("chromedriver"))), options=options) as browser,
    ):
        layers = {name: plan[name] for name in ("routes", "legs", "visits", "unserved")}
        numbers = engine.run("publishcalendar", **layers, collection_days="Mon", output=folder).numbers
        browser.get((page := Path(folder, "collection-days.html")).as_uri())
        loading_ms = browser.execute_script(
            "return performance.timing.loadEventEnd - performance.timing.navigationStart"
        )
        browser.set_script_timeout(600)
        keys_ms = browser.execute_script(_TYPING, addresses)
        yield {
            "Addresses": numbers["ADDRESS_COUNT"],
            "Page, MB": page.stat().st_size / 1e6,
            "Loading, ms": loading_ms,
            "Keys": len(keys_ms),
            "Median, ms": np.median(keys_ms),
            "Slowest, ms": max(keys_ms),
        }
