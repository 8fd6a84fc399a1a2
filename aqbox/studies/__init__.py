"""One run or many: ensembles, sensitivity and fitting."""
