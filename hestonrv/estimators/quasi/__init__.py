"""Estimators that maximise a Gaussian likelihood of Y."""
