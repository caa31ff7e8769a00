"""Measurements of audio that the generators share: spectra, onsets, beats, pitch and envelopes."""
