"""Estimators of a small failure probability, and the searches and sampling densities that they use."""
