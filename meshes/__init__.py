"""Ground geometry to mesh. Internal to pipesoil: nothing here is a supported interface.

The solvers take a `section.Section`. `layered` makes one from layers of ground. `files` reads a user's own mesh, and
`imported` checks it and makes one from that.
"""

__all__: list[str] = []
