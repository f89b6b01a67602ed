"""The plans of a project, with their inputs: finding, opening and saving them."""
