"""One small file a board: pins, buses, parts fitted and MicroPython image."""
