"""The drops: their sizes and their nuclei."""
