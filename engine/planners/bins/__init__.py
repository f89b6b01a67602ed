"""Smart bins: which to empty, at what threshold, and what that saves over a week."""
