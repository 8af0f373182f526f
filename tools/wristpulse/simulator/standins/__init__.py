"""MicroPython's built-in modules, made afresh for each boot of each board."""
