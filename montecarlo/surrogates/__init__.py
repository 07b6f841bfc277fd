"""Cheap stand-ins for a dear function. Each is checked or corrected by the function itself, wherever it is used."""
