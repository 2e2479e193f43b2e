"""Choosing what a session will be."""
