"""Check routes against the turn restrictions of an OpenStreetMap file. It shares no code with the product."""

from collections import defaultdict
from itertools import groupby, pairwise

import osmium


def spot(x, y):
    return round(x * 1e7), round(y * 1e7)


class Restrictions:
    def __init__(self, path):
        self.relations, self._ways_of = [], defaultdict(set)
        for relation in osmium.FileProcessor(path, osmium.osm.RELATION):
            tags, members = dict(relation.tags), defaultdict(list)
            for member in relation.members:
                members[member.role + member.type].append(member.ref)
            if tags.get("type") == "restriction" and "restriction" in tags and "hgv" not in tags.get("except", ""):
                self.relations.append((relation.id, tags["restriction"], members))
        named = {way for *_, members in self.relations for role in ("fromw", "viaw", "tow") for way in members[role]}
        self._node_at, self._roads = {}, set()
        ways = osmium.FileProcessor(path).with_locations().with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
        for way in ways.with_filter(osmium.filter.IdFilter(named)):
            if way.tags.get("highway") not in (None, "construction", "proposed"):
                self._roads.add(way.id)
            self._node_at |= {spot(node.lon, node.lat): node.ref for node in way.nodes if node.location.valid()}
            for first, second in pairwise(node.ref for node in way.nodes):
                self._ways_of[frozenset((first, second))].add(way.id)

    def judge(self, coordinates):
        """Return the IDs of the relations that a route breaks, and of all whose `from` way it leaves at the `via`."""
        nodes = [node for node, _ in groupby(self._node_at.get(spot(*xy), spot(*xy)) for xy in coordinates)]
        nodes = self._without_stops(nodes)
        ways = [self._ways_of.get(frozenset(step), set()) for step in pairwise(nodes)]
        steps_on = defaultdict(list)
        for step, way_here in enumerate(ways[:-1]):
            for way in way_here:
                steps_on[way].append(step)
        broken, met = set(), set()
        for number, kind, members in self.relations:
            if not (members["tow"] and self._roads.issuperset(members["tow"] + members["viaw"])):
                continue
            for step in (step for way in members["fromw"] for step in steps_on[way]):
                end, via = step + 1, set(members["viaw"])
                while end < len(ways) - 1 and ways[end] & via and nodes[end + 1] != nodes[end - 1]:
                    end += 1
                if nodes[step + 1] not in members["vian"] and end == step + 1:
                    continue
                is_taken = bool(ways[end] & set(members["tow"])) and via <= set().union(*ways[step + 1 : end])
                if members["tow"] == members["fromw"] and not via:
                    is_taken &= (nodes[end + 1] == nodes[end - 1]) == ("u_turn" in kind)
                met.add(number)
                if is_taken != kind.startswith("only"):
                    broken.add(number)
        return broken, met

    def _without_stops(self, nodes):
        """Leave out the vertices that a route has where it stops between two nodes of a way."""
        known = [(index, node) for index, node in enumerate(nodes) if isinstance(node, int)]
        between = set()
        for (start, first), (end, second) in pairwise(known):
            if frozenset((first, second)) in self._ways_of and self._is_straight(nodes[start : end + 1]):
                between.update(range(start + 1, end))
        return [node for index, node in enumerate(nodes) if index not in between]

    def _is_straight(self, nodes):
        if len(nodes) == 2:
            return True
        places = {node: xy for xy, node in self._node_at.items() if node in (nodes[0], nodes[-1])}
        path = [complex(*places.get(node, node)) for node in nodes]
        return sum(abs(b - a) for a, b in pairwise(path)) < abs(path[-1] - path[0]) + 5
