"""The default method, and what steers it between the compiled calls."""
