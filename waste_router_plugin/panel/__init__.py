"""The panel that lists, plays and compares the plans of a project."""
