"""The published methods with local search, and with the whole aim as their fitness: the setting `POLISH`."""
