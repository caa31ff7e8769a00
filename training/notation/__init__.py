"""The network that chooses written lengths, `hemiola/transcription/notation/lengths.npz`."""
