"""Equilibria, uptake and reactions."""
