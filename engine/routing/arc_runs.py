"""Join the streets of a large arc routing case into runs, each of which becomes one task.

Real road data is mostly bends and dead ends. Whoever enters a dead end must come back, and nobody turns at a bend, so
serving them in one go costs next to nothing, and leaves the search a fraction of the tasks.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple


class Link(NamedTuple):
    tail: int
    head: int
    driving_cost: float
    service_cost: float
    amount: float
    is_required: bool
    is_one_way: bool = False


class Run(NamedTuple):
    """A drive from one node to another, or back to the same, that serves some streets."""

    tail: int
    head: int
    served: tuple[tuple[int, int], ...] = ()
    cost: float = 0.0
    amount: float = 0.0
    is_one_way: bool = False

    @classmethod
    def of(cls, link: Link) -> Run:
        if not link.is_required:
            return cls(link.tail, link.head, (), link.driving_cost, 0.0, link.is_one_way)
        return cls(link.tail, link.head, ((link.tail, link.head),), link.service_cost, link.amount, link.is_one_way)

    def turned(self) -> Run:
        return self._replace(tail=self.head, head=self.tail, served=tuple(ends[::-1] for ends in self.served[::-1]))

    def starting_at(self, node: int) -> Run:
        return self if self.tail == node else self.turned()

    def then(self, other: Run) -> Run:
        return Run(
            self.tail, other.head, self.served + other.served, self.cost + other.cost, self.amount + other.amount
        )


def joined_runs(links: Sequence[Link], fixed: Collection[int], most_amount: float) -> list[Run]:
    """Return runs that serve each required link once. None passes through a fixed node, or grows beyond an amount."""
    runs = dict(enumerate(map(Run.of, links)))
    at = defaultdict(set)
    for index, link in enumerate(links):
        at[link.tail].add(index)
        at[link.head].add(index)
    ends = [(link.tail, link.head) for link in links]
    twins = {
        pair for pair in map(frozenset, ends) if len(pair) == 1 or len(set.intersection(*(at[n] for n in pair))) > 1
    }
    # A solution names a street by its nodes, so parallel ones stay as they are.
    fixed = {*fixed, *(node for pair in twins for node in pair)}
    fixed |= {node for link in links if link.is_one_way for node in (link.tail, link.head)}

    loops = _fold_dead_ends(links, runs, at, fixed, most_amount)
    alone = []
    for node, loop in loops.items():
        hosts = [
            run_index
            for run_index in at[node]
            if runs[run_index].served and runs[run_index].amount + loop.amount <= most_amount
        ]
        if hosts and node not in fixed:
            host = min(hosts, key=lambda run_index: runs[run_index].amount)
            runs[host] = loop.then(runs[host].starting_at(node))
        else:
            alone.append(loop)
    for node in [node for node, runs_there in at.items() if len(runs_there) == 2 and node not in fixed]:
        one, other = sorted(at[node])
        first = runs[one].starting_at(node).turned()
        second = runs[other].starting_at(node)
        if first.served and second.served and first.amount + second.amount <= most_amount and first.tail != second.head:
            runs[one] = first.then(second)
            del runs[other]
            at[second.head] ^= {one, other}
    return [run for run in (*runs.values(), *alone) if run.served]


def _fold_dead_ends(
    links: Sequence[Link], runs: dict[int, Run], at: dict[int, set[int]], fixed: Collection[int], most_amount: float
) -> dict[int, Run]:
    """Take the dead ends out of the runs from their tips inwards, and return them as a loop at each mouth."""
    loops: dict[int, Run] = {}
    tips = [node for node, runs_there in at.items() if len(runs_there) == 1]
    while tips:
        if (tip := tips.pop()) in fixed or len(at[tip]) != 1:
            continue
        (index,) = at[tip]
        way_in = runs[index].starting_at(tip).turned()
        mouth = way_in.tail
        way_out = Run(tip, way_in.tail, (), links[index].driving_cost)
        visit = way_in.then(loops.get(tip, Run(tip, tip))).then(way_out)
        if visit.served:
            loop = loops.get(mouth, Run(mouth, mouth)).then(visit)
            if loop.amount > most_amount:
                continue
            loops[mouth] = loop
        loops.pop(tip, None)
        del runs[index], at[tip]
        at[mouth].remove(index)
        tips.append(mouth)
    return loops
