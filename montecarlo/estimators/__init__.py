"""Estimators of a small failure probability, and the searches and sampling densities that they use.

Start at `methods`, which chooses among the four estimators.

    The problem           problem, evaluator
    The estimators        crude, approximations (FORM and SORM), importance, subset
    Where it fails        design_points, local_search, curvature
    What to sample from   mixture, adaptation, subspace (for random fields)
"""
