"""Antenna physics for fieldprobe."""
