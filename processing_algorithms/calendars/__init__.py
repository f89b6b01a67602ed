"""The pages that a week is published on."""
