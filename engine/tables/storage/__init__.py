"""Writing safely: drafts, the checks before a run, and the tables of a GeoPackage. Needs no third-party package."""
