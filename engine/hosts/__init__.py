"""What calls the engine: the command, the Python API, and QGIS through the engine's own process."""
