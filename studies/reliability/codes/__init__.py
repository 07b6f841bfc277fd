"""Elastic checks after design codes. The standards themselves were not read, so every factor can be overridden."""
