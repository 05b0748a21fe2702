"""The built-in antennas: for each, its sizes, its closed form and its wires."""
