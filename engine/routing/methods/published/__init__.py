"""The search methods of the papers, and their operators."""
