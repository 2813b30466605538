"""From paths, archives and objects to Tables."""
