"""What enters and leaves the box."""
