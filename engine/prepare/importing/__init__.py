"""Bring streets and stops in from other formats, and check a road layer."""
