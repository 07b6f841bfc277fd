"""From laboratory tables to moduli, distributions and correlation."""
