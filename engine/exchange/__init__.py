"""What QGIS and the engine's own process say to each other. Needs no third-party package."""
