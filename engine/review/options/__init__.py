"""Named variants of one plan, searched alike and compared by what they cost in a year."""
