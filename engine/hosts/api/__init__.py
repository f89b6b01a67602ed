"""The engine without QGIS: the Python API, and layers from and to files."""
