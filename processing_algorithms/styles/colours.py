"""The colours of routes and shifts. They are the engine's, which uses them in reports."""

from ...engine.publishing.colours import ALARM, INK, PALETTE, route_colours, shift_colours, shift_palettes

__all__ = ["ALARM", "INK", "PALETTE", "route_colours", "shift_colours", "shift_palettes"]
