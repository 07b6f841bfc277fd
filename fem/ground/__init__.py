"""The soil as a continuum, and the pipe embedded in it."""
