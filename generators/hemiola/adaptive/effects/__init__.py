"""What presets chain. Each effect takes stereo shaped (2, frames), and parameters shaped (frames,)."""
