"""A plan as a town runs it: its points, lasting routes, trucks and periods, and how it differs from today."""
