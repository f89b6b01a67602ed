"""Plan a week from today's service, which is scored like any given plan."""
