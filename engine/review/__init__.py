"""Looking at a job before its run, and scoring, editing and comparing its plans."""
