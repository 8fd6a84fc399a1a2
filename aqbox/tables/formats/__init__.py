"""One module for each real format. Each `read` gives the one Table, or None for a file of another format."""
