"""Reasons to doubt the data or the fit."""
