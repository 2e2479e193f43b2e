"""The therapies that are played by moving the arm."""
