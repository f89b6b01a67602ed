"""Install the engine's packages into the profile. Needs only what QGIS ships."""
