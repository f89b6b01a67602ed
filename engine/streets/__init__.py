"""What the fields of a road layer mean, and the network that a truck drives on."""
