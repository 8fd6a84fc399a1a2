"""From a setup to equations: what is computed."""
