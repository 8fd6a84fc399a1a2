"""What a result holds: arrays, budgets, summaries and files."""
