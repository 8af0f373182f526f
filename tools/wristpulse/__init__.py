"""The PC side of wristpulse. Importing it makes the firmware's own packages importable."""

from wristpulse.payload import register_packages

register_packages()
