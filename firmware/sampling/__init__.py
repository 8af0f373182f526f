"""From the sensor's interrupt to blocks of samples."""
