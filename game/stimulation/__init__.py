"""Functional electrical stimulation: what may be delivered, and the process that delivers it."""
