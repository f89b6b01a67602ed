"""Algorithms that score plans and set them side by side."""
