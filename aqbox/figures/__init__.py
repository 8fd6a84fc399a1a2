"""Everything that imports Matplotlib. It loads slowly, so import the modules within only in order to draw."""

SUFFIXES = (".png", ".pdf", ".svg")
