"""Where shared containers or truck stops should stand, so that every home has one within a walk."""
