"""Talking to a probe."""
