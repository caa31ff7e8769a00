"""The drum style model, `hemiola/drums/style.npz`."""
