"""Cheap stand-ins for a dear limit state. They choose where it is evaluated, and never enter an estimate."""
