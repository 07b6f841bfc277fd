"""Sections of any kind, in series along a line."""
