"""The effects that a preset can chain. Each takes stereo shaped (2, frames), and a value a frame for each parameter."""
