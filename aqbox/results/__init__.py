"""What a run returns: arrays, budgets, files and figures."""
