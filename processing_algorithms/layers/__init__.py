"""Reading QGIS layers, writing results, and putting them into the project."""
