"""The settings and outputs that the jobs share, each declared once. Needs no third-party package."""
