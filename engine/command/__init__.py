"""The `waste-router` command."""
