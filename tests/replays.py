"""Replay a route on its phone page, as a track with noise and a detour."""

from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np
import shapely
from pyproj import Transformer
from shapely.ops import substring

FIX_M = 8.0
"""The truck drives this far between two positions."""
_REPLAY = """
const [fixes] = arguments, followed = follow, seen = [];
let state;
follow = (x, y) => (state = followed(x, y));
for (const [longitude, latitude] of fixes) {
  moveTruck({ coords: { longitude, latitude, accuracy: 10 } });
  seen.push([state.alongM / startsM.at(-1), Boolean(byId("warning").textContent)]);
}
return [seen, reached === rows.length - 1];
"""


class Replay(NamedTuple):
    has_ended: bool
    has_told_of_detour: bool
    false_alarms: int
    """Positions on the route, over 150 m after the detour or before it, at which it said that the truck had left."""
    worst_m: float
    """The farthest along the route that the page was from the truck, while it claimed to know where that was."""


def detour_of(route, streets, chance):
    """Return where it leaves and joins the route, and its line. It takes other streets, and goes over 70 m away."""
    graph = nx.Graph()
    for street in shapely.get_parts(streets):
        for one, other in pairwise(map(tuple, shapely.get_coordinates(street).round(1))):
            graph.add_edge(one, other, length=np.hypot(*np.subtract(one, other)))
    xy = shapely.get_coordinates(route)
    along_m = np.r_[0, np.hypot(*np.diff(xy, axis=0).T).cumsum()]
    corners = [at for at in range(len(xy)) if graph.has_node(tuple(xy[at].round(1)))]
    for first in chance.permutation([at for at in corners if 0.1 < along_m[at] / along_m[-1] < 0.8]):
        last = next((at for at in corners if along_m[at] > along_m[first] + 250), corners[-1])
        closed = [tuple(spot) for spot in xy[first : last + 1].round(1)]
        ends = closed[0], closed[-1]
        open_streets = nx.restricted_view(graph, set(closed) - set(ends), [])
        if ends[0] != ends[1] and nx.has_path(open_streets, *ends):
            line = shapely.LineString(nx.shortest_path(open_streets, *ends, weight="length"))
            away_m = shapely.distance(shapely.points(line.coords), shapely.LineString(closed)).max()
            if away_m > 70 and line.length < 700:
                return along_m[first], along_m[last], line
    raise AssertionError("The route has no detour.")


def replayed(browser, route, streets, crs, seed):
    """The truck also stands for ten positions at one in twenty. The noise is 10 m in x and in y."""
    chance = np.random.default_rng(seed)
    leave_m, join_m, detour = detour_of(route, streets, chance)
    before, after = np.arange(0, leave_m, FIX_M), np.r_[np.arange(join_m, route.length, FIX_M), [route.length] * 10]
    around = np.arange(0, detour.length, FIX_M)
    parts = ((route, before), (detour, around), (route, after))
    spots = np.concatenate([shapely.get_coordinates(shapely.line_interpolate_point(*part)) for part in parts])
    true_m = np.r_[before, np.full(len(around), np.nan), after]
    waits = np.where(chance.random(len(spots)) < 0.05, 10, 1)
    spots, true_m = spots.repeat(waits, axis=0), true_m.repeat(waits)
    noisy = spots + chance.normal(0, 10, spots.shape)
    fixes = np.column_stack(Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(*noisy.T))
    browser.set_script_timeout(600)
    seen, has_ended = browser.execute_script(_REPLAY, fixes.tolist())
    shown_m, is_off = np.array(seen)[:, 0] * route.length, np.array(seen)[:, 1].astype(bool)
    on_detour = np.isnan(true_m)
    # On the detour, the page may be anywhere on the part that is left out. Where the detour runs on the streets that
    # come right after that part, or on their other carriageway, the truck is as good as on them too.
    ahead = substring(route, join_m, join_m + 150)
    on_ahead = on_detour & shapely.dwithin(ahead, shapely.points(spots), 15.0)
    true_m = np.where(on_ahead, join_m + shapely.line_locate_point(ahead, shapely.points(spots)), true_m)
    left_out_m = np.where(on_detour, np.abs(shown_m - np.clip(shown_m, leave_m, join_m)), np.nan)
    errors_m = np.fmin(left_out_m, np.abs(shown_m - true_m))
    is_settled = ~on_detour & ((true_m < leave_m) | (true_m > join_m + 150))
    is_claimed = ~is_off & (is_settled | on_detour | (shown_m > join_m))
    return Replay(has_ended, bool(is_off[on_detour].any()), int(is_off[is_settled].sum()), errors_m[is_claimed].max())
