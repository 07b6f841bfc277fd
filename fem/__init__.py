"""Mechanics of soil and pipe, in SI units. Internal to pipesoil: nothing here is a supported interface.

x runs along the pipe and y points up. Tension and sagging moments are positive, and so is a downward settlement.
Start at `ground.soaking`, which joins a `beams.beam` to a `ground.soil` and gives a `solvers.affine` system.
"""

__all__: list[str] = []
