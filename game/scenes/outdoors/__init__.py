"""What the juice and garden games share: the sky, the pace of a reward, and things to unlock."""
