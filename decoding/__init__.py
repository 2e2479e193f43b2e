"""Signals in, decisions and measures out. Usable from a notebook; never imports pygame."""
