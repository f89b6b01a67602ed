"""Getting data ready: importing, checking a network, and estimating amounts."""
