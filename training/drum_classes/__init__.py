"""Fits the model that tells drums apart in samples, loops and voices."""
