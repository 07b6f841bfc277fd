"""Ground geometry to mesh. Internal to pipesoil: nothing here is a supported interface."""

__all__: list[str] = []
