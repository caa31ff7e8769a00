"""The ways in: the command line, OSC and HTTP. None knows a service by name."""
