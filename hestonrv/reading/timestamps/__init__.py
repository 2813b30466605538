"""Which columns hold the time, and their cells as instants."""
