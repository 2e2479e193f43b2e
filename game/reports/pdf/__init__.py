"""The printed report: a list of sections, set in one style."""
