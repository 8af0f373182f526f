"""Trained weights as data, each rebuilt by one `wristpulse train` command."""
