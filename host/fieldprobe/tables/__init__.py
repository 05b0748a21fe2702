"""Fixed-point tables for the probe: compiled from the models, and their binary form."""
