"""Compact, balanced districts, and the routes in them."""
