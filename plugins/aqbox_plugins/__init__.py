"""The built-in science."""
