"""Amounts for streets or points, from a census, house numbers or buildings."""
