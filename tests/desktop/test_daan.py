"""A day and night plan of Da'an in the real desktop. The depot, the homes and their people are made up."""

import shutil
import subprocess

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from desktops import desktop, with_plugin
from walks import walks_m


@pytest.mark.thorough
def test_from_the_published_list_to_the_study_an_edit_the_map_and_the_timetable(tmp_path, data):
    with_plugin(tmp_path)
    office = tmp_path / "office"
    for path in (data / "taipei").iterdir():
        shutil.copyfile(path, office / path.name)
    roads = gpd.read_file(office / "daan_streets.geojson").to_crs(3826)
    homes = gpd.GeoDataFrame(
        {"people": np.arange(len(roads)) % 9 + 1}, geometry=roads.interpolate(0.5, normalized=True)
    )
    homes.to_file(office / "homes.gpkg")
    gpd.GeoDataFrame(geometry=[shapely.box(*roads.total_bounds).centroid], crs=3826).to_file(office / "depot.gpkg")
    found = desktop(tmp_path, "daan.py", screen="1500x900")
    assert {"抵達時間", "離開時間", "地點", "people"} <= set(found["fields"].values())
    assert "No night collection lies within 200 m of" in found["gap"]
    assert found["covered"].startswith("Whoever has a point")
    assert found["still shown"] == [True, "Points by shift"]
    assert gpd.read_file(office / "study.gpkg")["method"].value_counts().to_dict() == {
        "chosen": 3,
        "published": 3,
        "driven": 1,
    }
    text = subprocess.check_output(["pdftotext", office / "public.pdf", "-"], text=True)
    assert "in both shifts" in text
    assert {"day: time", "night: the truck leaves"} <= set(pd.read_excel(office / "times.xlsx", engine="calamine"))

    visits = gpd.read_file(found["plan"], layer="visits").query("kind == 'collect'").to_crs(3826)
    walks = walks_m(roads.geometry.to_numpy(), homes.geometry, visits.geometry)
    longest_m = np.max([walks[:, visits["shift"] == shift].min(axis=1) for shift in ("day", "night")], axis=0)
    # The two ways of joining the streets differ by centimetres.
    can_reach = walks.min(axis=1) < 199
    assert can_reach.sum() > len(homes) / 2
    assert longest_m[can_reach].max() < 201
