"""A buried pipe on yielding soil springs, under a movement of the ground that is given or surveyed.

`model` joins the `ground`'s movement and the `springs` to the nonlinear pipe of `fem.yielding`. `fragility` varies the
size of the movement, to find how much the pipe can take.
"""
