"""The models of the juice game."""
