"""Sampling in blocks that can be computed anywhere, in any order, and saved."""
