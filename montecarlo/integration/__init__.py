"""Probabilities found by integration, with a bound on their error."""
