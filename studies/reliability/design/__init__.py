"""The search for the thinnest wall, and for the levers where no wall will do."""
