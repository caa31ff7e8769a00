"""Drum variations beside random flips, an ablation and real playing."""
