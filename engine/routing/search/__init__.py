"""The compiled plan under construction, its edits, and the moves that every method may use."""
