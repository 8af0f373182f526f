"""What the watch keeps in flash."""
