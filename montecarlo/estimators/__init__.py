"""Estimators of a small failure probability, and the searches and sampling densities that they use.

Start at `montecarlo.methods`, which chooses among these estimators and `montecarlo.importance`.

    The problem           problem, evaluator
    The estimators        crude, approximations (FORM and SORM), subset
    Where it fails        design_points, local_search, curvature
    What to sample from   mixture, adaptation, subspace (for random fields)
"""
