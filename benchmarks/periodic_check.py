"""Cost a periodic solution from its text and its problem's file. It shares no code with the solver."""

from __future__ import annotations

import json
import math
import re
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path


def recosted(path: Path, solution: str) -> float:
    """Return the cost, or fail on a broken rule."""
    lines = re.findall(r"Day (\d+) route #\d+: (.*)", solution)
    routes = [(int(day), [0, *map(int, nodes.split()), 0]) for day, nodes in lines]
    days_of = defaultdict(list)
    for day, nodes in routes:
        for node in nodes:
            days_of[node].append(day)
    most_routes = max(Counter(day for day, _ in routes).values())
    check = _with_tips if path.suffix == ".geojson" else _cordeau
    return check(path.read_text(encoding="latin-1"), routes, days_of, most_routes)


def _with_tips(text: str, routes: list[tuple[int, list[int]]], days_of: dict[int, list[int]], most: int) -> float:
    content = json.loads(text)
    info = content["info"]
    total = 0.0
    nodes = {feature["properties"]["id"]: feature["properties"] for feature in content["features"]}
    assert list(nodes) == list(range(len(nodes)))
    assert nodes[0]["type"] == "depot"
    assert most <= info["numVehicles"]
    for number, node in nodes.items():
        if node["type"] == "customer":
            step = int(info["planningHorizon"] / node["frequency"])
            assert days_of[number] == list(range(days_of[number][0] % step, info["planningHorizon"], step))
    for _, route in routes:
        load = 0.0
        for node in map(nodes.__getitem__, route):
            load = 0.0 if node["type"] == "intermediateFacility" else load + node["demand"]
            assert load <= info["maxCapacity"]
        assert nodes[route[-2]]["type"] == "intermediateFacility"
        travel = sum(content["duration"][one][other] for one, other in pairwise(route))
        assert travel + sum(nodes[number]["service"] for number in route) <= info["maxDuration"]
        total += travel
    return total


def _cordeau(text: str, routes: list[tuple[int, list[int]]], days_of: dict[int, list[int]], most: int) -> float:
    (_, vehicles, count, days), *rows = ([*map(float, line.split())] for line in text.strip("\x1a \r\n").splitlines())
    nodes = rows[int(days) : int(days + count) + 1]
    total = 0.0
    assert most <= vehicles
    for number, node in enumerate(nodes[1:], start=1):
        assert len(days_of[number]) == node[5]
        assert sum(2 ** (days - 1 - day) for day in set(days_of[number])) in node[7:]
    for day, route in routes:
        length = sum(math.dist(nodes[one][1:3], nodes[other][1:3]) for one, other in pairwise(route))
        assert sum(nodes[number][4] for number in route) <= rows[day][1]
        assert length + sum(nodes[number][3] for number in route) <= (rows[day][0] or math.inf) + 1e-3
        total += length
    return total
