"""What a linear pipe would feel of a random profile, to lead the search for the failures of the real one."""
