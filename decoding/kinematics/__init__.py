"""Five orientation sensors in, joint angles and movement metrics out."""
