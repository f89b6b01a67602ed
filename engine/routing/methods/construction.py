"""Visiting orders to start a search from."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..search.problem_arrays import NONE, ProblemArrays

SAVINGS_NEIGHBOURS = 24


def nearest_neighbour_order(data: ProblemArrays) -> np.ndarray:
    """Return the order in which a vehicle without limits would always drive on to the nearest task."""
    taken = np.where(data.places["task"] == NONE, np.inf, 0.0).astype(np.float32)
    order = np.zeros(len(data.tasks), dtype=np.int64)
    turned = data.places["turned"]
    place = data.vehicles["depot"][0]
    for position in range(len(order)):
        place = order[position] = np.argmin(data.cost[:, place].min(axis=0) + taken)
        taken[place] = taken[turned[place]] = np.inf
    return order


def _links_by_saving(data: ProblemArrays, profile: int) -> Iterator[tuple[int, int]]:
    """Yield the links between the ways of near tasks, from the one that saves most against tipping in between."""
    cost = data.cost[profile]
    turned = data.places["turned"]
    places = data.tasks["place"]
    near = places[data.neighbours[:, :SAVINGS_NEIGHBOURS]]
    tails = np.repeat(places, near.shape[1])
    heads = near.ravel()
    links = [tail * len(cost) + head for tail in (tails, turned[tails]) for head in (heads, turned[heads])]
    tails, heads = np.divmod(np.unique(links), len(cost))
    savings = cost[:, data.sites].min(axis=1)[tails] + cost[data.sites].min(axis=0)[heads] - cost[tails, heads]
    order = np.argsort(-savings, kind="stable")
    return zip(tails[order].tolist(), heads[order].tolist(), strict=True)


def _is_alike_both_ways(data: ProblemArrays) -> bool:
    """Tell whether the links between neighbours cost the same in either direction."""
    places = data.tasks["place"][:, None]
    near = places[data.neighbours, 0]
    return np.array_equal(data.cost[:, places, near], data.cost[:, near, places])


def savings_order(data: ProblemArrays) -> np.ndarray:
    """Return the tasks by trips, joined for the largest vehicle where that saves most (Clarke and Wright, 1964)."""
    vehicle_type = data.vehicles[data.vehicles["capacity"].argmax()]
    places = data.tasks["place"]
    capacity = float(vehicle_type["capacity"])
    turned = data.places["turned"].tolist()
    task_at = data.places["task"].tolist()
    trips = {task: [place] for task, place in enumerate(places.tolist())}
    trip_of = list(trips)
    loads = data.tasks["amount"].tolist()
    may_turn = ((data.tasks["turned"] != places) | _is_alike_both_ways(data)).tolist()

    def facing(trip: int, place: int, end: int) -> list[int] | None:
        """Return a trip the way round in which it has a place at one end, if there is one."""
        if trips[trip][end] == place:
            return trips[trip]
        is_behind = may_turn[trip] and trips[trip][-1 - end] == turned[place]
        return [turned[task] for task in reversed(trips[trip])] if is_behind else None

    for tail, head in _links_by_saving(data, vehicle_type["profile"]):
        one = trip_of[task_at[tail]]
        other = trip_of[task_at[head]]
        if one == other or loads[one] + loads[other] > capacity:
            continue
        if (front := facing(one, tail, -1)) and (back := facing(other, head, 0)):
            trips[one] = front + back
            loads[one] += loads[other]
            may_turn[one] &= may_turn[other]
            for place in trips.pop(other):
                trip_of[task_at[place]] = one
    return np.concatenate(list(trips.values()), dtype=np.int64)
