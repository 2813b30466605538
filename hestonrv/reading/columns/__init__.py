"""What the columns hold, by their names and by their values."""
