"""The map scales at which a plan's styles show more. Needs no third-party package."""

STREET_SCALE = 10_000
"""Nearer than this, the two directions of a street lie side by side, with arrows. Farther off, lines are thin."""
NUMBERS_SCALE = 4_000
"""Nearer than this, stops have their numbers, and driving has arrows too."""
