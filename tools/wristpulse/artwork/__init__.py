"""Sources of the fonts, and the pictures in the manual: `python -m wristpulse.artwork`."""
