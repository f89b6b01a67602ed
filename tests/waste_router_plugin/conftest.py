from qgis_fixtures import open_panel, panel, parameters_of, window, with_provider

__all__ = ["open_panel", "panel", "parameters_of", "window", "with_provider"]
