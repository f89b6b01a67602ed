"""Print layouts and PDF pages."""
