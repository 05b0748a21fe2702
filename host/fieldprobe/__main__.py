"""Lets `python -m fieldprobe` work."""

from fieldprobe.cli.main import main

main()
