"""Runs of other studies over a grid of inputs, as one table."""
