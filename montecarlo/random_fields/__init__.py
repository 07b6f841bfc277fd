"""Properties that fluctuate from place to place, and their averages over a cell."""
