"""Rebuilds the weights in `firmware/models`: one module or package for each model."""
