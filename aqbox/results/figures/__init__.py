"""Figures of results. Only the modules within import Matplotlib."""

SUFFIXES = (".png", ".pdf", ".svg")
