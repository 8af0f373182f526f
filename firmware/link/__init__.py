"""What the watch says to a PC."""
