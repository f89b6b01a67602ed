"""QGIS survives a hasty user. DESKTOP_SEED chooses other rounds."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from desktops import desktop, with_plugin
from grids import grid


def write_town(path, blocks, homes):
    streets = shapely.linestrings(np.array(grid(blocks), dtype=float) + np.array([500_000, 5_000_000]))
    chance = np.random.default_rng(1)
    on_streets = shapely.line_interpolate_point(chance.choice(streets, homes), chance.uniform(10, 90, homes))
    places = shapely.points(shapely.get_coordinates(on_streets) + chance.choice([-6, 6], (homes, 1)))
    layers = {
        "roads": gpd.GeoDataFrame(geometry=streets),
        "stops": gpd.GeoDataFrame({"address": [f"home {number}" for number in range(homes)]}, geometry=places),
        "depots": gpd.GeoDataFrame(geometry=[shapely.get_point(streets[0], 0)]),
    }
    for name, layer in layers.items():
        layer.set_crs("EPSG:32633").to_file(path, layer=name, VERSION="1.2")


@pytest.mark.parametrize(("rounds", "blocks", "homes"), [(6, 5, 600), (200, 12, 3000)])
@pytest.mark.thorough
def test_rounds_of_edit_undo_publish_remove_and_redraw_end_without_a_crash(tmp_path, rounds, blocks, homes):
    with_plugin(tmp_path)
    write_town(tmp_path / "town.gpkg", blocks, homes)
    assert desktop(tmp_path, "random_rounds.py", DESKTOP_ROUNDS=str(rounds))["rounds"] == rounds
