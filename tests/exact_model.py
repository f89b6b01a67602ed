"""An exact model of collection with a mixed fleet, on HiGHS. It reads a problem's data and uses none of its logic.

For each vehicle type, an arc leads from the depot or a task to the next, perhaps by way of a disposal site, and
perhaps with the break before, on or after either drive. Each arc carries what the vehicle has on leaving its tail: the
time, the loads, the day's counts and whether it has rested. All are 0 on an arc that is not driven.
"""

import math
from collections import defaultdict
from itertools import product
from typing import NamedTuple

import highspy

HOME = -1
LOADS = {"amount": "capacity", "volume": "volume_capacity", "second": "second_capacity"}


class Answer(NamedTuple):
    cost: float
    bound: float
    unserved: int


class Model:
    def __init__(self, problem):
        self.problem = problem
        self.highs = highspy.Highs()
        self.highs.silent()
        self.costs = []
        self.visits = defaultdict(list)
        windows = [job.window for job in (*problem.tasks, *problem.sites) if job.window]
        self.waiting_could_pay = any(window.early_price < math.inf for window in windows)
        starts = defaultdict(list)
        for index, vehicle in enumerate(problem.vehicle_types):
            starts[vehicle.pool] += self.add_type(index, vehicle)
        for pool, arcs in starts.items():
            if arcs:
                self.highs.addConstr(self.highs.qsum(arcs) <= problem.pool_sizes[pool])

    def add_type(self, index, vehicle):
        """Add a type's arcs and flows, and return its arcs out of the depot."""

        def allowed(job):
            return job.vehicle_types is None or index in job.vehicle_types

        tasks = [number for number, task in enumerate(self.problem.tasks) if allowed(task)]
        sites = [None, *filter(allowed, self.problem.sites)]
        balance, starts = defaultdict(list), []
        for tail, head, site, rest in product(
            [HOME, *tasks], [HOME, *tasks], sites, [None, "before", "after", "to the site", "to the head"]
        ):
            if tail == head or (tail == HOME and site) or (head == HOME and not site):
                continue
            if (rest and not vehicle.rest) or (rest in ("after", "to the site") and not site):
                continue
            driven = self.highs.addBinary()
            leaving = self.state_at(vehicle, driven, tail)
            arriving = self.follow(vehicle, driven, dict(leaving), tail, head, site, rest)
            for name in leaving:
                balance[tail, name].append(-1 * leaving[name])
                balance[head, name].append(arriving[name])
            self.visits[head].append(driven)
            if tail == HOME:
                starts.append(driven)
                self.costs.append(vehicle.fixed_cost * driven)
        for (node, _), terms in balance.items():
            if node != HOME:
                self.highs.addConstr(self.highs.qsum(terms) == 0)
        # Implied by the arcs, but far better to branch on.
        if starts:
            self.highs.addConstr(self.highs.qsum(starts) == self.highs.addIntegral(0, len(tasks)))
        return starts

    @staticmethod
    def limits(vehicle):
        """Return the most that each carried quantity may be. Times count from the start of the shift."""
        limits = {load: getattr(vehicle, limit) for load, limit in LOADS.items()}
        limits |= {"day": vehicle.max_amount, "stops": vehicle.max_stops, "trips": vehicle.max_trips}
        limits |= {"time": vehicle.max_duration_s, "rested": 1 if vehicle.rest else math.inf}
        return {name: limit for name, limit in limits.items() if limit < math.inf}

    def state_at(self, vehicle, driven, tail):
        state = {"vehicles": 1 * driven}
        for name, limit in self.limits(vehicle).items():
            state[name] = 0 * driven if tail == HOME else 1 * self.highs.addVariable(0, limit)
            if tail != HOME:
                self.highs.addConstr(state[name] <= limit * driven)
        if tail != HOME:
            task = self.problem.tasks[tail]
            straight_s = self.problem.duration_s.between.item(vehicle.profile, vehicle.depot, task.places[0])
            self.highs.addConstr(state["amount"] >= task.amount * driven)
            # No detour is quicker than the direct drive, up to the tables' rounding.
            self.highs.addConstr(state["time"] >= (straight_s + task.service_s - 0.01) * driven)
        return state

    def follow(self, vehicle, driven, state, tail, head, site, rest):
        """Return the state on leaving an arc's head."""
        problem = self.problem
        here, end = (vehicle.depot if node == HOME else problem.tasks[node].places[0] for node in (tail, head))

        def add(name, size):
            if name in state:
                state[name] = state[name] + size * driven

        def drive(origin, target):
            add("time", problem.duration_s.between.item(vehicle.profile, origin, target))
            self.costs.append(problem.cost.between.item(vehicle.profile, origin, target) * driven)

        def take_break(*on_the_drive):
            self.highs.addConstr(state["time"] <= (vehicle.rest.latest_s - vehicle.start_s) * driven)
            if on_the_drive:
                drive(*on_the_drive)
            self.wait_until(vehicle, driven, state, vehicle.rest.earliest_s)
            self.costs.append(vehicle.waiting_cost_per_s * vehicle.rest.duration_s * driven)
            add("time", vehicle.rest.duration_s)
            add("rested", 1)

        if rest == "before":
            take_break()
        if site:
            (take_break if rest == "to the site" else drive)(here, site.place)
            self.serve(vehicle, driven, state, site)
            state |= {load: 0 * driven for load in LOADS if load in state}
            add("trips", 1)
        if rest == "after":
            take_break()
        (take_break if rest == "to the head" else drive)(site.place if site else here, end)
        if head != HOME:
            task = problem.tasks[head]
            self.serve(vehicle, driven, state, task)
            for name, size in {**{load: getattr(task, load) for load in LOADS}, "day": task.amount, "stops": 1}.items():
                add(name, size)
        elif vehicle.rest:
            unrested_s = vehicle.rest.latest_s - vehicle.start_s
            self.highs.addConstr(state["time"] <= unrested_s * driven + vehicle.max_duration_s * state["rested"])
        for name, limit in self.limits(vehicle).items():
            self.highs.addConstr(state[name] <= limit * driven)
        return state

    def wait_until(self, vehicle, driven, state, time_s):
        """Wait until a time, and no longer than that."""
        until = time_s - vehicle.start_s
        if until <= 0:
            return
        wait = self.highs.addVariable(0, until)
        state["time"] = state["time"] + wait
        self.highs.addConstr(state["time"] >= until * driven)
        self.costs.append(vehicle.waiting_cost_per_s * wait)
        if self.waiting_could_pay:
            waits = self.highs.addBinary()
            self.highs.addConstr(wait <= until * waits)
            self.highs.addConstr(state["time"] <= until * waits + vehicle.max_duration_s * (driven - waits))

    def serve(self, vehicle, driven, state, job):
        if window := job.window:
            if window.early_price == math.inf:
                self.wait_until(vehicle, driven, state, window.open_s)
            else:
                self.charge(window.early_price, (window.open_s - vehicle.start_s) * driven - state["time"])
            late = state["time"] - (window.close_s - vehicle.start_s) * driven
            if window.late_price == math.inf:
                self.highs.addConstr(late <= 0)
            else:
                self.charge(window.late_price, late)
        state["time"] = state["time"] + job.service_s * driven
        self.costs.append(vehicle.standing_cost_per_s * job.service_s * driven)

    def charge(self, price, excess):
        charged = self.highs.addVariable(0, highspy.kHighsInf)
        self.highs.addConstr(charged >= excess)
        self.costs.append(price * charged)


def solve_exactly(problem, seconds=600, *, can_serve_all=False):
    """Leave as little amount as can be, and then spend the least. Every amount must be a whole number."""
    model = Model(problem)
    highs = model.highs
    highs.setOptionValue("time_limit", float(seconds))
    highs.setOptionValue("mip_rel_gap", 0.0)
    left_out = [highs.addBinary() for _ in problem.tasks]
    for task, is_left in enumerate(left_out):
        highs.addConstr(highs.qsum([is_left, *model.visits[task]]) == 1)
    loss = highs.qsum(
        [(100 * task.amount + 1) * is_left for task, is_left in zip(problem.tasks, left_out, strict=True)]
    )
    least_loss = 0.0
    if not can_serve_all:
        highs.minimize(loss)
        assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        least_loss = highs.getInfo().objective_function_value
    highs.addConstr(loss <= least_loss + 0.5)
    highs.minimize(highs.qsum(model.costs))
    info = highs.getInfo()
    return Answer(info.objective_function_value, info.mip_dual_bound, round(sum(highs.vals(left_out))))
