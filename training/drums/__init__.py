"""The drum generator's models: `hemiola/drums/style.npz` and those in `hemiola/drums/models/`."""
