"""Scripts for the Makefile and for maintainers."""
