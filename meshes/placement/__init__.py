"""A line for the pipe in a mesh that has none. `placing` gives the steps."""
