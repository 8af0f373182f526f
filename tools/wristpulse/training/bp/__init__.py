"""The blood pressure model: its data, its fit, its stored form and its scores."""
