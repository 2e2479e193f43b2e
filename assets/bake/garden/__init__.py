"""The models of the garden game."""
