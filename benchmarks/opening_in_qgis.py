"""Run inside the QGIS desktop for `streets.starting`: write down how long QGIS's own profiler says each plugin took."""

import json
import os
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QTimer
from qgis.utils import active_plugins, iface

times = {name: QgsApplication.profiler().profileTime(f"Load plugins/{name}", "startup") for name in active_plugins}
Path(os.environ["BENCH_TIMES"]).write_text(json.dumps(times), encoding="utf-8")
QTimer.singleShot(0, iface.actionExit().trigger)
