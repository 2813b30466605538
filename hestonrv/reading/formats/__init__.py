"""From paths, archives and objects to tables."""
