"""What stands in for the Pico inside the firmware's process. It runs on MicroPython and on CPython.

The firmware calls in with the heap locked, so anything that allocates does so inside `with unlocked`.
"""
