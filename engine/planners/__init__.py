"""One folder for each kind of plan."""
