"""What the command line and the dashboard do with a probe."""
