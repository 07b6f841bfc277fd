"""Mechanics of soil and pipe, in SI units. Internal to pipesoil: nothing here is a supported interface."""

__all__: list[str] = []
