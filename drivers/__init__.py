"""One chip a file. A driver is handed its bus, and imports only its own viper twin of ours."""
