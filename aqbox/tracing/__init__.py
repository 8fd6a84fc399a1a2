"""Turns plain NumPy functions into expressions, where that can be done faithfully."""
