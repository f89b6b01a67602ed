"""Cost an arc routing solution from its text and its problem's file. It shares no code with the solver.

python -m benchmarks.arc_check CASE SOLUTION
"""

from __future__ import annotations

import math
import re
import sys
from collections import defaultdict
from pathlib import Path

import networkx as nx

Link = tuple[int, int, float, float, float, bool]
"""Its two nodes, the costs of driving and of serving it, its amount or NaN, and whether it is one-way."""


def _read(text: str) -> tuple[list[Link], dict[str, list[float]]]:
    """Return the links, and the numbers under each keyword."""
    links: list[Link] = []
    if "(" not in text:
        (_, (count,), *rows) = ([*map(int, line.split())] for line in text.splitlines() if line.strip())
        links += [(one, other, cost, cost, amount or math.nan, False) for one, other, cost, amount in rows[:count]]
        return links, {"CAPAC": [rows[count + 1][0]], "DEPO": [0]}
    stated = {}
    heading = ""
    for line in text.splitlines():
        numbers = [int(digits) for digits in re.findall(r"\d+", line.rpartition(":")[2])]
        if line.strip().startswith("("):
            one, other, *figures = numbers
            amount = math.nan if "NOREQ" in heading else figures.pop()
            links.append((one, other, figures[-1], figures[0], amount, "ARC" in heading))
        else:
            heading = line
            stated[re.sub(r"(?<=CAPAC).*|(?<=DEPO).*", "", line.partition(":")[0].strip())] = [*map(float, numbers)]
    return links, stated


def recosted(path: Path, solution: str) -> float:
    """Return the cost, or fail on a broken rule."""
    links, stated = _read(path.read_text(encoding="latin-1"))
    streets = nx.DiGraph()
    waiting = defaultdict(list)
    is_mixed = any(link[5] for link in links)
    for one, other, driving, service, amount, is_one_way in links:
        for ends in [(one, other)] if is_one_way else [(one, other), (other, one)]:
            if not (is_mixed and streets.has_edge(*ends) and streets.edges[ends]["weight"] < driving):
                streets.add_edge(*ends, weight=driving)
        if not math.isnan(amount):
            waiting[(one, other) if is_one_way else frozenset((one, other))].append((amount, service))
    # A solution does not say which of two parallel streets it means, so the limits are held against the lesser.
    least = {key: [min(twin_costs) for twin_costs in zip(*twins, strict=True)] for key, twins in waiting.items()}
    depot = int(stated["DEPO"][0])
    sites = stated.get("DUMPING_SITES", [])
    total = 0.0
    for line in re.findall(r"Route #\d+: (.*)", solution):
        at = depot
        load = 0.0
        cost = 0.0
        words = [*line.split(), *([] if sites else [str(depot)])]
        assert "-" not in words[-1]
        for word in words:
            nodes = tuple(map(int, word.split("-")))
            cost += nx.bidirectional_dijkstra(streets, at, nodes[0])[0]
            if len(nodes) == 2:
                key = nodes if waiting[nodes] else frozenset(nodes)
                load = load + least[key][0]
                cost = cost + least[key][1]
                total += waiting[key].pop()[1] - least[key][1]
                assert load <= stated["CAPAC"][0]
            else:
                assert nodes[0] in (sites or [depot])
                load = 0.0
                cost = cost + stated.get("DUMPING_COST", [0])[0]
            at = nodes[-1]
        cost += nx.bidirectional_dijkstra(streets, at, depot)[0]
        assert cost <= stated.get("MAX_TRIP", [math.inf])[0]
        total += cost
    assert not any(waiting.values())
    return total


if __name__ == "__main__":
    print(f"{recosted(Path(sys.argv[1]), Path(sys.argv[2]).read_text(encoding='utf-8')):.10g}")
