"""An index of attention to gait, from gamma power (Costa-García 2019)."""
