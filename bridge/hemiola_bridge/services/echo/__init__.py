"""A test of the transport."""
