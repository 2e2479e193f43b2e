"""Orientation sensors: live, from files, and simulated."""
