"""How the output layers look. Each module of a planning job lists its own in `STYLES`, from the top of the map down."""
