"""Find the way along the streets that a row of GPS positions stands for."""
