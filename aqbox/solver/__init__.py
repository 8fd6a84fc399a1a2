"""From equations to a trajectory. Nothing here knows chemistry or names."""
