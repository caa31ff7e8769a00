"""The note network, the rhythm statistics, and the made-up pianist that they learn from."""
