"""Realized variance and parameter estimation in the Heston model."""

__version__ = "0.1.0"
