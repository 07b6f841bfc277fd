"""What the kinds of study whose steel may yield share: the keys of [steel], and the law of each realization."""
