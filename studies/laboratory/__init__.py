"""From test data to distributions: reading laboratory tables, and the `fit` command."""
