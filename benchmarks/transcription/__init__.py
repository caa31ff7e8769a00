"""Rhythm transcription against its peers: `python -m benchmarks.transcription [PART...]`."""
