"""What can be said of a job before it runs: which fields to use, and what will go wrong."""
