"""One chip a file. A driver is handed its bus and imports nothing else of the project."""
