"""A planned week for the public: calendars, a look-up page and the map of days."""
