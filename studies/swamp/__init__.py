"""A pipeline on unstable ground: regimes, a forecast, a sinking section, and the cost of measures."""
