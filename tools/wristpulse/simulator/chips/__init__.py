"""Byte-level I2C models of the chips. They know nothing of what drives the bus."""
