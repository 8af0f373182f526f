"""Training the spectral heart rate tracker."""
