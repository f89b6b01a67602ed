"""The whole week: streams, frequencies and days, chosen together with the routes."""
