"""One reader for users' tables."""
