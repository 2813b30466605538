"""A market's clock, sessions and calendar."""
