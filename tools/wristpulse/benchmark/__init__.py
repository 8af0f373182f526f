"""`make bench`: what the firmware costs on the emulated Pico, and replay on this PC."""
