"""Raw samples from the running watch, or from its flash, into a CSV file."""
