"""Reading users' tables, and writing files so that nothing is lost."""
