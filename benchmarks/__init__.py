"""Measurements of route length and speed. Run them with `make bench`."""
