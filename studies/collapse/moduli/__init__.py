"""From standard normal scores to saturated moduli, for each kind of variability."""
