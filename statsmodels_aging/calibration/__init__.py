"""Null distributions: exact, simulated and asymptotic. Nothing here knows a class by name."""
