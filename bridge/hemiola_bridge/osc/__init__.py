"""The OSC protocol, which docs/osc.md describes."""
