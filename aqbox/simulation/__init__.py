"""A model on the solver: its start, its events, its outputs, and the watch on its traced functions."""
