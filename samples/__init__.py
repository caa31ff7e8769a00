"""Makes the demo material in this folder from nothing: `python -m samples`."""
