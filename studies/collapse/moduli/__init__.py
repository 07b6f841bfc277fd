"""From standard normal scores to saturated moduli, for each kind of variability.

`UniformModuli`, `SeamModuli` and `FieldModuli` all give `at(scores)`: from scores, (n, at least `dimension`), to the
moduli in Pa that the solver takes as its coefficients. It has one for each layer, each zone or each cell that varies.
`means` are those coefficients at the means that the study states.
"""
