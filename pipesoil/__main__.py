"""`python -m pipesoil`."""

from pipesoil.cli import main

if __name__ == "__main__":
    main()
