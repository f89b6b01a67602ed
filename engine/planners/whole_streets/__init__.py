"""Whole streets as demand: which are served, and in how many passes."""
