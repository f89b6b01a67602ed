"""Algorithms that get data ready for planning."""
