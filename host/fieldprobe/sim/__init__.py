"""The simulated bench: the real firmware in a subprocess, with physics at its pins and registers."""
