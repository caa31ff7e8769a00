"""Concatenative resynthesis from a folder of samples."""
