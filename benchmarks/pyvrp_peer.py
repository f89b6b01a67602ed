"""Solve a VRPLIB file with PyVRP and print its routes as JSON. Runs in the peers' own environment."""

import json
import sys

import pyvrp
from pyvrp.stop import MaxRuntime

instance = pyvrp.read(sys.argv[1], round_func="round")
result = pyvrp.solve(instance, MaxRuntime(float(sys.argv[2])), seed=int(sys.argv[3]), collect_stats=False)
routes = [[visit.idx + instance.num_depots for visit in route if visit.is_client()] for route in result.best.routes()]
print(json.dumps(routes))
