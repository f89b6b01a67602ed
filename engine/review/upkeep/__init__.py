"""Keep an adopted plan alive: bring it up to date, and give the routes of one date."""
