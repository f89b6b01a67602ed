"""The search run by Python itself, one move at a time: for tests of the moves, and for a debugger."""

import importlib
import pkgutil
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

from waste_router.engine.routing import search
from waste_router.engine.routing.evaluator import evaluate
from waste_router.engine.routing.problem import Plan, Route
from waste_router.engine.routing.search import annealing, flat_plan
from waste_router.engine.routing.search.build_arrays import build_arrays
from waste_router.engine.routing.search.scratch import new_scratch
from waste_router.engine.routing.search.state import new_state, routes_in_use
from waste_router.engine.routing.search.time_windows import undo_with_times


@contextmanager
def uncompiled():
    """Put each compiled function of the search back to the Python that it was made from."""
    with ExitStack() as stack:
        # The random numbers overflow on purpose.
        stack.enter_context(np.errstate(over="ignore"))
        for found in pkgutil.iter_modules(search.__path__):
            module = importlib.import_module(f"{search.__name__}.{found.name}")
            for name, function in list(vars(module).items()):
                if hasattr(function, "py_func"):
                    stack.enter_context(patch.object(module, name, function.py_func))
        yield


def _with_attributes(bundle):
    """Compiled code reads a record's fields as attributes, which Python allows only in a `recarray`."""
    return type(bundle)(
        *(field.view(np.recarray) if isinstance(field, np.ndarray) and field.dtype.names else field for field in bundle)
    )


class Search:
    """A plan under search. Without routes to start from, it is built by insertion."""

    def __init__(self, problem, routes=(), seed=0):
        self.problem = problem
        self.data = _with_attributes(build_arrays(problem))
        self.state = _with_attributes(new_state(self.data, seed))
        self.scratch = _with_attributes(new_scratch(self.state))
        annealing.start_from(self.data, self.state, self.scratch, flat_plan.to_listing(Plan(tuple(routes))))

    @property
    def routes(self):
        routes, places = [], np.zeros(len(self.state.nodes), np.int64)
        for index in routes_in_use(self.state):
            count = flat_plan.list_route(self.state, index, places)
            routes.append(Route(int(self.state.routes[index].vehicle), tuple(places[:count].tolist())))
        return routes

    @property
    def score(self):
        return evaluate(self.problem, Plan(tuple(self.routes)))

    def snapshot(self):
        """Return all that the routes in use and their nodes hold, but for the journal's stamps."""
        state = self.state
        is_routed = state.nodes["route"] >= 0
        tables = state.nodes[is_routed], state.routes[routes_in_use(state)]
        fields = [table[name].tolist() for table in tables for name in table.dtype.names if name != "step"]
        return is_routed.tolist(), fields, int(state.tally[0].spare)

    def undo(self):
        undo_with_times(self.data, self.state)
