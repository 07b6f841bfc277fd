"""Runs in several parts: shards of one study, job arrays, and sweeps over many studies."""
