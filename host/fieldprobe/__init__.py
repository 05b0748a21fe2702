"""The host side of fieldprobe."""
