"""A pipe in ordinary ground: a beam on an elastic foundation under a load that is a random function."""
