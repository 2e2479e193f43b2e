"""What the scenes of sensor play share: the avatar, its targets and its signs."""
