"""Whole streets without QGIS: the command, the samples, and real towns against their own road layers."""

import geopandas as gpd
import pytest

from waste_router import engine
from waste_router.benchmarks import whole_streets
from waste_router.engine.hosts import sample
from waste_router.engine.hosts.command.main import main


def test_commands_lead_from_a_census_to_a_plan(tmp_path):
    town, amounts, plan = engine.write_sample(tmp_path), tmp_path / "amounts.gpkg", tmp_path / "plan.gpkg"
    census = ["--population", str(tmp_path / sample.CENSUS_NAME), "--population-field", "people"]
    assert main(["estimate-amounts", "--input", f"{town}|layername=roads", *census, "--out", str(amounts)]) == 0
    layers = ["--roads", f"{amounts}|layername=output", "--depots", str(town), "--amount-field", "amount"]
    assert main(["plan-streets", *layers, "--passes", "each-kerb", "--iterations", "200", "--out", str(plan)]) == 0
    routes, left = (gpd.read_file(plan, layer=name) for name in ("routes", "unserved"))
    assert routes["amount"].sum() + left["amount"].sum() == pytest.approx(5 * 7000)
    assert set(left.geom_type) == {"LineString"}


def test_sample_gritters_keep_their_deadlines(tmp_path):
    town = engine.write_sample(tmp_path)
    result = engine.plan_streets(town, town, town, id_field="highway", iterations=2000, **sample.GRITTING_SETTINGS)
    last_s = result.tables["visits"].groupby("stop_id")["leave_s"].max() - 4 * 3600
    assert (last_s["primary"] <= 45 * 60, last_s["secondary"] <= 90 * 60) == (True, True)
    assert set(result.tables["unserved"]["reason"]) == {"unreachable"}


def test_every_kerb_of_cambridge_is_swept_in_its_direction_or_listed(data):
    row, kerbs, missed = whole_streets.cambridge_sweep(iterations=100)
    assert (kerbs > 4000, missed, row["Left (km)"] < 4) == (True, 0, True)


@pytest.mark.thorough
def test_all_waste_of_guelph_s_census_is_collected_or_listed(data):
    row, whole, found = whole_streets.guelph_from_its_census(iterations=100)
    assert (found, row["Left (km)"] < 7) == (pytest.approx(whole), True)


@pytest.mark.thorough
def test_one_vehicle_on_both_kerbs_of_guelph_is_near_the_optimum(data):
    row, optimum_km = whole_streets.guelph_postman(iterations=100)
    assert optimum_km - 0.01 <= row["Driven (km)"] <= 1.005 * optimum_km
