"""Algorithms that make a plan."""
