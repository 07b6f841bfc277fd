"""Runs in several parts: shards of one study, job arrays, and sweeps over many studies."""

MAX_ARRAY_SIZE = 1001
"""Slurm's default. The highest index of an array is one less."""
