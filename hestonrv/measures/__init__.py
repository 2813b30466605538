"""Returns in, Y out, for simulated and real prices alike."""
