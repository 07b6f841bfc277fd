"""Solvers of a system whose stiffness is a sum of fixed matrices times moduli."""
