"""A buried pipe across a locally soaked length of collapsible ground, after Pichugin and Vynnykov (2017).

`ground` meshes a study's strata, `moduli` turns scores into their saturated moduli, and `model` joins the two into the
`PipeModel` that the commands `solve`, `run` and `design` use. σ_dif is the stress that soaking adds along the pipe.
"""
