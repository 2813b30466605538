"""A run's folder, and what its contents depend on."""
