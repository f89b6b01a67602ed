"""From lines to a street graph, positions on it, travel costs and paths."""
