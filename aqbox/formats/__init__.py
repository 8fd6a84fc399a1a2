"""Readers of other programs' mechanisms. A file is parsed, and nothing in it is ever executed."""
