"""Finding out why a board does not work."""
