"""Installing the firmware, and finding what is wrong with a probe."""
