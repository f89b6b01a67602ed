"""Small transfer systems without streets."""

import math

import numpy as np

from waste_router.engine.planners.transfer.problem import Role, Station, TransferProblem
from waste_router.engine.routing.problem import Matrix, Problem, Site, Task, VehicleType

DEPOT, LANDFILL = 0, 1


def system_of(durations, amounts, capacities, fleet, service_s=0.0, tip_s=0.0):
    """The nodes of `durations` are the depot, the landfill, the stations and the sites.

    `fleet` holds a role, a number and the fields of a vehicle type for each type.
    """
    stations, first_site = range(2, 2 + len(capacities)), 2 + len(capacities)
    nodes = np.r_[np.arange(len(durations)), stations]
    table = Matrix.of_points(np.asarray(durations)[np.ix_(nodes, nodes)])
    roles = tuple(role for role, _, _ in fleet)
    carts, direct, haulers = (frozenset(i for i, type_role in enumerate(roles) if type_role == role) for role in Role)
    tasks = [
        Task((first_site + i,), amount, service_s, vehicle_types=carts | direct) for i, amount in enumerate(amounts)
    ]
    tasks += [Task((place,), 0.0, tip_s, vehicle_types=haulers) for place in range(len(durations), len(nodes))]
    sites = [Site(LANDFILL, tip_s, direct | haulers), *(Site(place, tip_s, carts) for place in stations)]
    types = tuple(VehicleType(DEPOT, pool=index, **fields) for index, (_, _, fields) in enumerate(fleet))
    problem = Problem(tuple(tasks), tuple(sites), types, table, table, table, tuple(kind[1] for kind in fleet))
    docks = [Station(tip, len(durations) + i, capacities[i]) for i, tip in enumerate(stations)]
    return TransferProblem(problem, roles, tuple(docks))


def random_system(seed):
    """Return a system in which trips, hours, bans and stations all bind now and then."""
    draw = np.random.default_rng(seed)
    stations, sites = draw.integers(1, 4), draw.integers(1, 14)
    xy = draw.uniform(0, 600, (2 + stations + sites, 2))
    durations = np.abs(xy[:, None] - xy).sum(axis=2) + 0.2 * (xy[:, 1] - xy[:, None, 1])

    def kind(role, least, capacity):
        start_s, ban_s = draw.choice([0.0, 0.0, 1500.0, 9000.0 * (role == Role.HAULER)]), draw.uniform(500, 4000)
        fields = {"capacity": capacity, "start_s": start_s, "max_duration_s": draw.uniform(2500, 7000)}
        fields |= {"max_trips": draw.choice([1, 3, math.inf]), "no_driving": ((ban_s, ban_s + 700),) * draw.integers(2)}
        return role, int(draw.integers(least, 4)), fields

    fleet = [kind(Role.CART, 1, 60.0), kind(Role.CART, 1, 95.0), kind(Role.HAULER, 1, 300.0)]
    fleet += [kind(Role.DIRECT, 1, 200.0)] * draw.integers(2)
    capacities = draw.choice([70.0, 150.0, 400.0, math.inf], stations).tolist()
    return system_of(
        durations, draw.uniform(5, 400, sites).tolist(), capacities, fleet, *draw.choice([0.0, 40.0, 120.0], 2)
    )
