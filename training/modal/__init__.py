"""The four shipped objects, `hemiola/modal/objects/`."""
