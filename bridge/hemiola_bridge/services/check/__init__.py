"""Hemiola Check, the device that tries what the others rely on in a real Live."""
