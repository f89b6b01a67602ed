"""The plan under search: linked lists in arrays, with a journal that can undo a step.

A route is a ring of nodes: its depot, then trips. A trip is one or more tasks and the tip that ends it. Node t is
task t; the nodes after the tasks are handed out as depots and tips.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...base.jit.by_reference import counts_from_the_front
from ...base.jit.decorators import Struct, inlined, inner
from ...base.jit.rng import new_random
from ..problem import UNREACHABLE
from .problem_arrays import NONE, ProblemArrays

EVERY_SHIFT = -1
NO_OVERLOAD = 1e-7
"""Less than this is rounding."""

NODE = np.dtype(
    [
        ("route", "i8"),  # NONE for an unrouted task or a spare node
        ("place", "i8"),
        ("previous", "i8"),
        ("next", "i8"),  # also chains the spare nodes
        ("trip", "i8"),  # the tip that ends its trip: itself for a tip, NONE for a depot
        ("cost_out", "f4"),  # to the next node
        ("duration_out_s", "f4"),
        ("shifts", "i4"),  # of a task: a bit for each shift that it may be inserted in now
        ("counted", "i4"),  # of a task: the column of `State.cover` that counts it
        ("room", "f8"),  # of a tip: the amount that its trip could still take
        ("volume_room", "f8"),
        ("second_room", "f8"),
        ("x", "f4"),  # of a tip: the sums of its trip's positions, and how many they are
        ("y", "f4"),
        ("tasks", "i4"),
        ("pattern", "i4"),  # of a customer's first task; NONE while the customer is free
        ("step", "i8"),  # the last step that saved it in the journal
    ]
)
ROUTE = np.dtype(
    [
        ("depot", "i8"),  # its depot's node; NONE while the route is not in use
        ("next", "i8"),  # chains the routes that are not in use
        ("vehicle", "i8"),
        ("profile", "i8"),
        ("tasks", "i8"),
        ("trips", "i8"),
        ("cost", "f8"),  # of driving, collecting and tipping
        ("duration_s", "f8"),
        ("timing_cost", "f8"),  # of waiting, the break and priced windows; infinite if it cannot be on time
        ("amount", "f8"),
        ("stops", "f8"),
        ("work", "f8"),
        ("x", "f8"),  # the sums of its tasks' positions, and of their squared lengths
        ("y", "f8"),
        ("squares", "f8"),
        ("service_s", "f8"),
        ("overhead_s", "f8"),  # its driving and tipping when the bands were last set
        ("overload", "f8"),  # what its trips have drawn on the overdraft, in all
        ("toll", "f8"),  # charged per unit of work, to empty the route; no part of the plan's cost
        ("step", "i8"),
    ]
)
TIMES = np.dtype(
    [
        ("due_s", "f8"),  # the earliest time of leaving while the break is still due, and the timing cost so far
        ("due_cost", "f8"),
        ("rested_s", "f8"),  # the same with the break taken
        ("rested_cost", "f8"),
        ("latest_due_s", "f8"),  # the latest arrival from which the rest of the route is on time
        ("latest_rested_s", "f8"),
    ]
)
TALLY = np.dtype(
    [
        ("step", "i8"),
        ("saved_nodes", "i8"),  # entries in the journal
        ("saved_routes", "i8"),
        ("queued", "i8"),  # entries in the queue
        ("spare", "i8"),  # the first spare node
        ("spare_before", "i8"),  # the same when the step began
        ("spare_route", "i8"),  # the same two for the routes
        ("spare_route_before", "i8"),
        ("node_end", "i8"),  # no node from here on has been used
        ("route_end", "i8"),
        ("penalty_change", "f8"),  # in this step, for tasks left out, split blocks and sprawling trips
        ("cost", "f8"),  # of the plan when the step began
        ("best_cost", "f8"),
        ("best_length", "i8"),  # entries in `State.best`
        ("own_tasks", "i8"),  # how many of `State.is_own` are set
        ("sprawl_price", "f8"),  # per squared distance of a task from its route's centre
        ("patch_price", "f8"),  # the same from its trip's centre
        ("split_price", "f8"),  # for two neighbours in a block that are on different routes
        ("overload_price", "f8"),  # per unit of amount
        ("route_limit", "f8"),  # the most routes, whatever the pools hold
        ("lent", "f8"),  # the amount by which a trip may be overloaded until a later part of the move mends that
        ("shunned", "i8"),  # the trip whose tasks the next insertion does not go beside; NONE for none
        ("ruin_scale", "f8"),  # times the usual number of tasks that a ruin takes
        ("changes", "i8"),  # of the customers' patterns
    ]
)
BAND = np.dtype([("least_s", "f8"), ("most_s", "f8"), ("price", "f8"), ("idle_price", "f8")])
SAVED_NODE = np.dtype([("index", "i8"), ("node", NODE)])
SAVED_ROUTE = np.dtype([("index", "i8"), ("route", ROUTE)])
QUEUED = np.dtype([("task", "i8"), ("key", "f8")])


@counts_from_the_front
class State(NamedTuple):
    nodes: np.ndarray
    routes: np.ndarray
    tally: np.ndarray
    """One record."""
    node_journal: np.ndarray
    route_journal: np.ndarray
    queue: np.ndarray
    """The tasks that this step has yet to insert."""
    shortlist: np.ndarray
    """The neighbours beside which a task is about to be tried."""
    best: np.ndarray
    """The best plan so far, as a listing: see `flat_plan.py`."""
    random: np.ndarray
    """The generator's one word."""
    cover: np.ndarray
    """[group, column]: the group's tasks in each shift, then those in the queue, then the spare ones left out."""
    times: np.ndarray
    """By node, for a timed problem. They are not in the journal, but worked out again after an undo."""
    is_own: np.ndarray
    """By task. The others belong to another thread's region, and are left alone."""
    is_focus: np.ndarray
    """By task: whether a move may begin at it."""
    bands: np.ndarray
    """By vehicle type: the durations that count as balanced, and the price of a second beyond them."""
    day_work: np.ndarray
    """By day of a periodic problem."""
    day_costs: np.ndarray
    """By day: what a visit to the customer in hand would cost."""


def new_state(data: ProblemArrays, seed: int) -> State:
    """Return the memory for one search. Compiled code must `clear` it before use."""
    tasks = len(data.tasks)
    # At worst each task has a tip and a route of its own.
    nodes = 3 * tasks + 2
    routes = tasks + 1
    state = State(
        nodes=np.zeros(nodes, NODE),
        routes=np.zeros(routes, ROUTE),
        tally=np.zeros(1, TALLY),
        node_journal=np.zeros(nodes, SAVED_NODE),
        route_journal=np.zeros(routes, SAVED_ROUTE),
        queue=np.zeros(tasks, QUEUED),
        shortlist=np.zeros(data.neighbours.shape[1], np.int64),
        best=np.zeros(nodes, np.int64),
        random=new_random(seed),
        cover=np.zeros((len(data.given_cover), data.cover_shifts + 2), np.int32),
        times=np.zeros(nodes if data.is_timed else 0, TIMES),
        is_own=np.ones(tasks, dtype=bool),
        is_focus=np.ones(tasks, dtype=bool),
        bands=np.zeros(len(data.vehicles), BAND),
        day_work=np.zeros(len(data.most_day_work)),
        day_costs=np.zeros(len(data.most_day_work)),
    )
    state.nodes["shifts"] = EVERY_SHIFT
    state.tally["best_cost"] = state.tally["route_limit"] = np.inf
    state.tally["overload_price"] = UNREACHABLE
    state.tally["shunned"] = NONE
    state.tally["ruin_scale"] = 1.0
    return state


def routes_in_use(state: State) -> np.ndarray:
    return np.flatnonzero(state.routes["depot"][: state.tally["route_end"][0]] != NONE)


@inner
def clear(data: ProblemArrays, state: State) -> None:
    """Empty the plan, and keep the best one."""
    tally = state.tally[0]
    for index in range(len(state.nodes)):
        state.nodes[index].route = NONE
        state.nodes[index].next = index + 1
    for index in range(len(state.routes)):
        state.routes[index].depot = NONE
        state.routes[index].next = index + 1
        # A step that opened this route would be credited with any charges that its record still held.
        state.routes[index].overload = state.routes[index].toll = 0.0
    tally.spare = tally.node_end = len(data.tasks)
    tally.spare_route = tally.route_end = tally.own_tasks = 0
    for is_own in state.is_own:
        tally.own_tasks += is_own
    begin_step(state)


@inlined
def begin_step(state: State) -> None:
    """Keep all edits so far: `undo` comes back to here."""
    tally = state.tally[0]
    tally.step += 1
    tally.saved_nodes = tally.saved_routes = tally.queued = 0
    tally.spare_before = tally.spare
    tally.spare_route_before = tally.spare_route
    tally.penalty_change = 0.0


@inlined
def edit_node(state: State, index: int) -> Struct:
    """Return a node that may be changed."""
    node = state.nodes[index]
    tally = state.tally[0]
    if node.step != tally.step:
        saved = state.node_journal[tally.saved_nodes]
        saved.index = index
        saved.node = node
        tally.saved_nodes += 1
        node.step = tally.step
    return node


@inlined
def edit_route(state: State, index: int) -> Struct:
    """Return a route that may be changed."""
    route = state.routes[index]
    tally = state.tally[0]
    if route.step != tally.step:
        saved = state.route_journal[tally.saved_routes]
        saved.index = index
        saved.route = route
        tally.saved_routes += 1
        route.step = tally.step
    return route


@inner
def undo(state: State) -> None:
    """Take back every edit since `begin_step`."""
    tally = state.tally[0]
    for saved in state.node_journal[: tally.saved_nodes]:
        state.nodes[saved.index] = saved.node
    for saved in state.route_journal[: tally.saved_routes]:
        state.routes[saved.index] = saved.route
    tally.spare = tally.spare_before
    tally.spare_route = tally.spare_route_before
    begin_step(state)


@inlined
def is_task(state: State, node: int) -> bool:
    return node < len(state.queue)


@inlined
def is_waiting(state: State, task: int) -> bool:
    """Tell whether a task is this search's, and on no route."""
    return state.nodes[task].route == NONE and state.is_own[task]


@inlined
def is_tip(state: State, node: int) -> bool:
    return state.nodes[node].route != NONE and state.nodes[node].trip == node
