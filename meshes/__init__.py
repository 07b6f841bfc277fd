"""Ground geometry to mesh. Internal to pipesoil: nothing here is a supported interface.

The solvers take a `section.Section`. `layered` makes one from layers of ground. `files` reads a user's own mesh, and
`imported` checks it and makes one from that. `formats` holds the readers, and `placement` makes a line for the pipe
in a mesh that has none.
"""

__all__: list[str] = []
