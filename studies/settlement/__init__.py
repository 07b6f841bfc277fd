"""A pipe that yields, under a given movement of the ground."""
