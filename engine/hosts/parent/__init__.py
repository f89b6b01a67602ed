"""Run the engine in a process of its own, the *child*. This is QGIS's side, which needs no third-party package."""
