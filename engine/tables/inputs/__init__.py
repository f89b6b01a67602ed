"""From users' layers to clean tables in metres, with a plain message for whatever cannot be understood."""
