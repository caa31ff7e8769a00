"""Modal models of struck objects."""
