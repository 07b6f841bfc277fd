"""`python -m pipesoil`."""

from pipesoil.cli import program

if __name__ == "__main__":
    program()
