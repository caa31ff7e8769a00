"""Rhythm transcription and notation."""
