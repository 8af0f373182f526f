"""Scoring the firmware, and its peers, on recordings that have references."""
