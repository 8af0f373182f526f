"""What runs on the watch."""
