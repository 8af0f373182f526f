"""Pulse and breathing from a camera's view of a face. docs/mirror.md has the method."""
