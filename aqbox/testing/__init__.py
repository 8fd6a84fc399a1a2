"""The contract that every process must meet, for plugin authors."""
