"""The OSC protocol, which docs/reference/osc.md describes."""
