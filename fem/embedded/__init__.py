"""A pipe of yielding steel in the plane-strain ground.

Start at `solver.EmbeddedPipe`. For each realization the linear soil is condensed onto the pipe's nodes (`interface`),
and the load `path` is followed in steps. The pipe's `cells` are those of the soil, and their steel is the ring of
fibres of `fem.yielding`. The work of one iteration is in the compiled `kernel`.
"""
