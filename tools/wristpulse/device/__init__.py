"""Talking to a real board over its serial port: finding it, checking it and flashing it."""
