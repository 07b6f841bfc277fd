"""Distributions and correlation functions fitted to data."""
