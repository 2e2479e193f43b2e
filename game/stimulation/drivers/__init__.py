"""One driver for each stimulator. All send every pulse as a command of its own: silence means off."""
