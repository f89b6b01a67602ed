"""The bound on the routes that comes from a flow on the streets."""

import numpy as np
import pytest
from grids import grid
from towns import plan, points, roads

from waste_router.engine.collection import fleet_bound


def test_the_flow_counts_the_drives_into_dead_ends():
    """Twelve dead ends of 5 km each take 20 minutes, so an hour has room for three. The loads alone show nothing."""
    ends = [(5000 * np.cos(angle), 5000 * np.sin(angle)) for angle in np.linspace(0, 2 * np.pi, 12, endpoint=False)]
    streets = roads([(0, 0), (0.5, 9)], *([(0, 0), end] for end in ends))
    job = {"SHIFT_HOURS": 1.05, "SERVICE_SECONDS": 0, "TIP_MINUTES": 0, "U_TURN_SECONDS": 0, "OBJECTIVE": 0}
    results = plan(streets, points(*ends), depot=(0.4, 7), **job).results
    assert results["VEHICLES_BOUND"] == results["VEHICLES_USED"] == 4


@pytest.mark.parametrize("seed", range(8))
def test_the_flow_needs_no_more_hours_than_a_plan_takes(seed, monkeypatch):
    draw = np.random.default_rng(seed)
    found = []
    by_flow = fleet_bound.routes_by_flow
    monkeypatch.setattr(fleet_bound, "routes_by_flow", lambda *given: found.append(by_flow(*given)) or found[-1])
    lines = grid(6)
    streets = roads(
        *lines, way=draw.choice(["no", "yes"], len(lines), p=[0.8, 0.2]), kph=draw.uniform(3, 12, len(lines))
    )
    depots, sites, stops = (points(*map(tuple, draw.uniform(0, 600, (count, 2)))) for count in (1 + seed % 2, 2, 60))
    job = {"DIRECTION_FIELD": "way", "SPEED_FIELD": "kph", "KERB": seed % 2, "CAPACITY": 60 + 100 * (seed % 3)}
    job |= {"DEPOTS": depots, "DISPOSAL": sites, "SHIFT_HOURS": 0.5, "TIP_MINUTES": 1, "SERVICE_SECONDS": 5}
    shifts = plan(streets, stops, OBJECTIVE=0, BALANCE=0, COMPACTNESS=0, **job).routes["duration_s"].sum() / 1800
    assert 0.4 * shifts < found[0] <= shifts
