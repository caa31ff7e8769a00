"""Generators of the GenExpr that the real-time devices embed."""
