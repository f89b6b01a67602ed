"""The engine as a process of its own, which QGIS starts and asks for work."""
