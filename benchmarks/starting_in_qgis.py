"""Run in a fresh Python for `streets.starting`: time what the first plan has to load."""

import json
import time
from importlib import import_module

from qgis.core import QgsApplication


def seconds_to_start() -> dict[str, float]:
    application = QgsApplication([], False)
    application.initQgis()
    # The desktop has loaded these before any plugin.
    for module in ("qgis.gui", "qgis.utils", "qgis.PyQt.QtWidgets"):
        import_module(module)

    plugin = import_module("waste_router").classFactory(None)
    plugin.initProcessing()
    loaded = time.perf_counter()

    import_module("waste_router.engine.planners.routes.planning")
    import_module("waste_router.engine.routing.methods.default.ruin_recreate")
    imported = time.perf_counter()

    towns = import_module("benchmarks.towns")
    planning = import_module("waste_router.engine.planners.routes.planning")
    progress = import_module("waste_router.engine.base.progress").SILENT
    runs = []
    given = towns.cambridge() | {"iterations": 1}
    layers = towns.layers_of(given)
    for _ in range(2):
        started = time.perf_counter()
        planning.plan_collection(layers, towns.settings_of(given), progress)
        runs.append(time.perf_counter() - started)
    return {"libraries": imported - loaded, "kernels": runs[0] - runs[1]}


if __name__ == "__main__":
    print(json.dumps(seconds_to_start()))
