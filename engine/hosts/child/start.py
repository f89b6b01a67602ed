"""The script that a child runs. It sets up the imports by the orders of `parent.launch`, and then serves."""

import json
import os
import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

PACKAGE = "waste_router"


def set_up() -> Path:
    """Make the engine and its packages importable, and return the folder for the messages' files."""
    orders = json.loads(os.environ.pop("WASTE_ROUTER_CHILD"))
    here = Path(__file__).resolve()
    usual = [entry for entry in sys.path if Path(entry).resolve() != here.parent]
    sys.path[:] = dict.fromkeys([*usual, *orders["path"]] if sys.flags.no_site else [*orders["path"], *usual])
    if sys.platform == "win32":
        for folder in orders["libraries"]:
            os.add_dll_directory(folder)
    # The plugin's folder may have any name, and other plugins lie beside it.
    spec = spec_from_file_location(PACKAGE, here.parents[3] / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError(PACKAGE)
    spec.loader.exec_module(sys.modules.setdefault(PACKAGE, module_from_spec(spec)))
    return Path(orders["folder"])


if __name__ == "__main__":
    folder = set_up()
    import_module(f"{PACKAGE}.engine.hosts.child.server").serve(folder)
