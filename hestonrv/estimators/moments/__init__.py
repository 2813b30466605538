"""Estimators that invert the mean, the variance and one autocovariance."""
