"""Coordinate reference systems as text. Needs no third-party package."""

LONLAT = "EPSG:4326"


def real_crs(wkt: str) -> str:
    """Return WKT, or nothing for a GeoPackage's stand-in for a CRS that was never set."""
    return "" if wkt.partition("[")[2].startswith('"Undefined') else wkt
