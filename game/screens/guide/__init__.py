"""Makes the pictures of the scenes and of the therapist's guide, by working the console as a user does."""
