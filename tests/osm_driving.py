"""Check how routes drive on the ways of an OpenStreetMap file. It shares no code with the product.

It knows only the plain cases: what it calls open, closed or for access only is so by any reading of the tags.
"""

import cmath
import math
from collections import Counter, defaultdict
from itertools import groupby, pairwise

import networkx as nx
import osmium

STREETS = {"trunk", "primary", "secondary", "tertiary", "residential", "unclassified", "living_street"}
FOOTPATHS = {"footway", "path", "steps", "cycleway", "bridleway"}
OBSTACLES = {"bollard", "block", "cycle_barrier", "chain", "turnstile", "kissing_gate", "stile", "fence", "wall", "log"}
MODES = ("hgv", "motor_vehicle", "vehicle", "access")


def _access(tags, side):
    return next((tags[key] for mode in MODES for key in (f"{mode}:{side}", mode) if key in tags), "")


def _status(tags, side):
    access, is_timed = _access(tags, side), any(key.endswith(":conditional") for key in tags)
    is_circular = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
    oneway = tags.get("oneway:motor_vehicle") or tags.get("oneway") or ("yes" if is_circular else "no")
    if tags["highway"] in FOOTPATHS or tags.get("area") == "yes" or (access in ("no", "private") and not is_timed):
        return "closed way"
    if oneway in (("-1",) if side == "forward" else ("yes", "1", "true")):
        return "one-way"
    if access in ("destination", "delivery", "customers") or tags.get("service") in ("driveway", "parking_aisle"):
        return "access"
    is_plain = not (access or is_timed or {"motorcar", "goods"} & tags.keys())
    return "open" if tags["highway"] in STREETS and is_plain else "unsure"


class Ways:
    def __init__(self, path):
        self._status, self._node_at, self._place, self._after = {}, {}, {}, defaultdict(set)
        self._barriers, self._obstacles = set(), set()
        east, ranks = 0.0, ["open", "unsure", "access", "one-way", "closed way"]
        for each in (
            osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.KeyFilter("highway", "barrier"))
        ):
            tags = dict(each.tags)
            if each.is_node() and "barrier" in tags:
                self._barriers.add(each.id)
                access = _access(tags, "")
                if access in ("no", "private") or (tags["barrier"] in OBSTACLES and not access):
                    self._obstacles.add(each.id)
            elif each.is_way() and "highway" in tags:
                nodes = [node for node in each.nodes if node.location.valid()]
                for node in nodes:
                    self._node_at[round(node.lon * 1e7), round(node.lat * 1e7)] = node.ref
                    east = east or math.cos(math.radians(node.lat))
                    self._place[node.ref] = complex(east * node.lon, node.lat) * 111_200
                for first, second in pairwise(node.ref for node in nodes):
                    for step, side in (((first, second), "forward"), ((second, first), "backward")):
                        self._status[step] = min(
                            _status(tags, side), self._status.get(step, ranks[-1]), key=ranks.index
                        )
                        self._after[step[0]].add(step[1])
        self._through = self._through_nodes()

    def _through_nodes(self):
        """Return the nodes of the largest part that can be driven round on open ways."""
        graph = nx.DiGraph(
            step for step, status in self._status.items() if status == "open" and self._barriers.isdisjoint(step)
        )
        return max(nx.strongly_connected_components(graph), key=len)

    def judge(self, coordinates, along, halts, turning):
        """Count a route's faults, given how far along it each vertex and halt is. It may turn round at some halts."""
        nodes = [
            (self._node_at.get((round(x * 1e7), round(y * 1e7))), at)
            for (x, y), at in zip(coordinates, along, strict=True)
        ]
        nodes = [next(run) for _, run in groupby(nodes, key=lambda node: node[0])]
        nodes = [node for node in nodes if node[0] is not None]
        steps = [(a, b, start, end) for (a, start), (b, end) in pairwise(nodes) if (a, b) in self._status]
        faults = Counter(self._status[a, b] for a, b, *_ in steps if self._status[a, b] in ("one-way", "closed way"))
        faults["barrier"] = sum(node in self._obstacles for node, _ in nodes)
        # A vehicle that has left the through streets for a halt may need any way to get there and back.
        for is_aside, run in groupby(
            steps, key=lambda step: self._status[step[:2]] != "open" or not {*step[:2]} <= self._through
        ):
            run = list(run)
            if is_aside and any(self._status[step[:2]] == "access" for step in run):
                faults["short cut"] += not any(run[0][2] - 3 <= at <= run[-1][3] + 3 for at in halts)
        for (a, b, _, at), (c, d, start, _) in pairwise(steps):
            if (b, a) == (c, d) and start == at and not any(abs(at - turn_m) < 5 for turn_m in turning):
                faults["reversals"] += 1
                faults["needless reversal"] += self._has_way_on(a, b)
        faults["needless reversal"] += self._reversals_in_steps(steps, turning)
        return faults

    def _has_way_on(self, came_from, node):
        return any(
            self._status[node, onto] == "open"
            and {node, onto} <= self._through
            and self._turn(came_from, node, node, onto) < 120
            for onto in self._after[node] - {came_from}
        )

    def _turn(self, a, b, c, d):
        return abs(
            math.degrees(cmath.phase((self._place[d] - self._place[c]) / (self._place[b] - self._place[a] or 1)))
        )

    def _reversals_in_steps(self, steps, turning):
        """Count the turns of over 160 degrees within 15 m that begin at a junction where the way led straight on."""
        count = 0
        for index, (a, b, _, at) in enumerate(steps):
            for (*_, node, _, _), (c, d, start, _) in pairwise(steps[index : index + 12]):
                if start - at > 15 or node != c or any(step[:2] == (d, c) for step in steps[index : index + 12]):
                    break
                is_long = min(abs(self._place[a] - self._place[b]), abs(self._place[c] - self._place[d])) > 5
                if (
                    is_long
                    and self._turn(a, b, c, d) > 160
                    and not any(at - 5 < turn_m < start + 5 for turn_m in turning)
                ):
                    onward = self._after[b] - {a, steps[index + 1][1]}
                    count += any(
                        self._status[b, next_node] == "open" and next_node in self._through for next_node in onward
                    )
                    break
        return count
