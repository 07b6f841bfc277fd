"""Engineering questions: study files and one subpackage for each kind. Use them through `pipesoil`."""

__all__: list[str] = []
