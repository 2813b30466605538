"""The files of a fit."""
