"""Find the rule that cuts a street off."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import networkx as nx
import numpy as np

from ...base.translating import marked, tr
from .driving import FOOTPATH, rule_in_words
from .streets import StreetNetwork

ONE_WAY = marked("a one-way rule")
TURN_BAN = marked("a turn ban")
HOME = -1
_WEIGHTS = {ONE_WAY: 1e3, FOOTPATH: 1e6}
"""Any other rule weighs 1. A street was meant to be left the legal way, and by a road."""


class Cause(NamedTuple):
    way: str
    """in, out, or empty where the streets lead there and back."""
    rule: str
    """Empty if the street meets no other."""
    street: str
    """The name of the street that the rule lies on."""

    @property
    def is_closure(self) -> bool:
        return self.rule not in ("", ONE_WAY, TURN_BAN)

    @property
    def cure(self) -> str:
        if self.is_closure:
            return tr("If your vehicles may pass there, correct the roads. Otherwise use a vehicle that may.")
        return tr("Correct it, or draw the missing street.") if self.rule else tr("Draw the missing link.")

    def __str__(self) -> str:
        if not self.rule:
            return tr("No line joins it to the other streets.")
        if self.rule == FOOTPATH:
            return tr("The only way in is a footpath.") if self.way == "in" else tr("The only way out is a footpath.")
        rule = rule_in_words(self.rule)
        rule = tr('{rule} on "{street}"', rule=rule, street=self.street) if self.street else rule
        ways = {
            "in": tr("The way in is closed by {rule}.", rule=rule),
            "out": tr("The way out is closed by {rule}.", rule=rule),
        }
        return ways.get(self.way, tr("The way in or out is closed by {rule}.", rule=rule))


class Causes:
    """Searches from the streets that are reached for the ways in and out that break the fewest rules."""

    def __init__(self, network: StreetNetwork, closures: Mapping[str, np.ndarray], is_reached: np.ndarray) -> None:
        self._network = network
        self._rules = np.where(network.is_legal, "", ONE_WAY).astype(object)
        for rule, is_closed in closures.items():
            self._rules[is_closed & (network.is_legal | (rule == FOOTPATH))] = rule
        is_home = np.isin(np.arange(network.tail.max() + 1), network.tail[np.repeat(is_reached, 2)])
        self._tail, self._head = (np.where(is_home[end], HOME, end).tolist() for end in (network.tail, network.head))
        weights = np.array([_WEIGHTS.get(rule, 1.0) if rule else 0.0 for rule in self._rules]) + 1e-9 * network.length_m
        graph = nx.DiGraph()
        graph.add_node(HOME)
        # Of two segments between the same nodes, the later one stays.
        for segment in np.argsort(-weights, kind="stable").tolist():
            if self._tail[segment] != self._head[segment]:
                graph.add_edge(self._tail[segment], self._head[segment], weight=weights[segment], segment=segment)
        self._graphs = {"in": graph, "out": graph.reverse(copy=False)}
        self._trees = {way: nx.dijkstra_predecessor_and_distance(graph, HOME) for way, graph in self._graphs.items()}

    def of(self, street: int) -> Cause:
        network = self._network
        segments = [segment for segment in (2 * street, 2 * street + 1) if not self._rules[segment]] or [2 * street]
        for way, ends in (("in", self._tail), ("out", self._head)):
            weight_of = self._trees[way][1]
            if ends[segments[0]] not in weight_of:
                return Cause(way, "", "")
            for segment in self._path(way, min((ends[segment] for segment in segments), key=weight_of.__getitem__)):
                if rule := self._rules[segment]:
                    return Cause(way, rule, network.streets["name"].iloc[network.street_of(segment)])
        return Cause("", TURN_BAN if network.banned else ONE_WAY, "")

    def _path(self, way: str, node: int) -> Iterator[int]:
        while node != HOME:
            before = self._trees[way][0][node][0]
            yield self._graphs[way].edges[before, node]["segment"]
            node = before
