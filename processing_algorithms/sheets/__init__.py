"""The route sheets as a print layout."""
