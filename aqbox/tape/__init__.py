"""Arithmetic as data: expressions, their derivatives, sparse elimination, and the flat tape that holds them all."""
