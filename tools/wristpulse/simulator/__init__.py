"""Another board for the firmware: chip models on a simulated bus, in simulated time."""
