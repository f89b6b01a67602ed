"""Algorithms that hand a plan to crews and residents."""
