"""Install the missing packages into the profile. Needs only what QGIS ships."""
