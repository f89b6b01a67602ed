"""The colours of routes and shifts. They are the engine's, which uses them in reports."""

from ...engine.publishing.colours import ALARM, INK, PALETTE, nth_colour, route_colours, shift_colours, shift_palettes

__all__ = ["ALARM", "INK", "PALETTE", "nth_colour", "route_colours", "shift_colours", "shift_palettes"]
