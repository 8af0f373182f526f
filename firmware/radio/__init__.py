"""Bluetooth LE. Only `switch` is in memory while the radio is off."""
