"""The code that models and bakes the assets. The game never imports it: it loads the baked files."""
