"""Screens, fonts and the button."""
