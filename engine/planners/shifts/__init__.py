"""Day and night plans in which every resident can walk to a collection in each shift (Lin and others, 2011)."""
