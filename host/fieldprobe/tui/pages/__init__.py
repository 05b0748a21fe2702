"""The five screens of the dashboard."""
