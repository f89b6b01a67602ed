"""Install the engine's packages. Needs only what QGIS ships."""
