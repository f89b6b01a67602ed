"""The planner window: from the user's own layers to a saved and printed plan."""
