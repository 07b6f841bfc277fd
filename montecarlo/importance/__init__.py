"""Adaptive importance sampling: Q as the mean of the terms 1[g ≤ 0]·φ(u)/q(u), at scores u drawn from a density q.

paraboloids   The surface g = 0 as it is at a design point
forecast      The chance that a point fails, from the paraboloids, and samples that are picked by it
learning      The density, from design points and pilot samples
sampling      The estimate, from fresh samples
"""
