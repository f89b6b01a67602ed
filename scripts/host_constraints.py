"""Print pip constraints that keep the packages QGIS ships: a second copy of any of them can crash it."""

from importlib.metadata import version

from qgis.core import Qgis

for package in ("numpy", "scipy", "pyproj", "matplotlib", "GDAL"):
    print(f"{package}=={version(package)}")
if Qgis.QGIS_VERSION_INT < 33400:
    print("pytest-qgis<=2.1.0")
