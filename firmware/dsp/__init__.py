"""Signal processing that knows nothing of bodies, hardware or clocks."""
