"""A script for any Python: import all that runs inside QGIS, and print the files. With arguments, it plans too.

QGIS is a stand-in here, so this shows only that the code can be read and loaded, and that it can ask the planner.
"""

import importlib
import json
import pkgutil
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType


class Anything(type):
    def __getattr__(cls, name):
        if name.startswith("__"):
            raise AttributeError(name)
        return stand_in(name)

    def __ge__(cls, other):
        return True

    def __or__(cls, other):
        return cls


def stand_in(name):
    return Anything(name, (), {"__init__": lambda *arguments, **named: None})


class StandIns:
    def find_spec(self, name, path, target=None):
        return (
            ModuleSpec(name, self, is_package=True)
            if name.partition(".")[0] in ("osgeo", "processing", "qgis")
            else None
        )

    def create_module(self, spec):
        return ModuleType(spec.name)

    def exec_module(self, module):
        module.__getattr__ = stand_in


def plan(python, folder, *path):
    from waste_router.engine.base.progress import SILENT
    from waste_router.engine.hosts.parent.launch import Launch
    from waste_router.engine.hosts.parent.process import Child

    child = Child(Launch(path, True, Path(folder), python=Path(python)))
    child.ask("try_out", {}, SILENT, {})
    child.close()


sys.meta_path.insert(0, StandIns())
for name in ("processing_algorithms", "waste_router_plugin", "engine.hosts.parent"):
    package = importlib.import_module(f"waste_router.{name}")
    for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(found.name)
for entry in importlib.import_module("waste_router.engine.hosts.catalogue").CATALOGUE.values():
    list(entry.job.settings.declared())
if sys.argv[1:]:
    plan(*sys.argv[1:])
print(json.dumps([module.__file__ for name, module in sys.modules.items() if name.startswith("waste_router")]))
