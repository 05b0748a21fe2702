"""From sweeps to results: what the commands, the guided procedures and the dashboard all call."""
