"""What a plugin is written against, and how plugins are found."""
