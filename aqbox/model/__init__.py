"""Schedules the processes and integrates them."""
