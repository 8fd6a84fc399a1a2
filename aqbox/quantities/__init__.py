"""Units and dotted names."""
