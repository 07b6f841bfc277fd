"""A level pipe whose steel and soil springs yield, under a given movement of the ground.

Start at `adaptive.solve`. It takes `pipes` of some `steel` and a `movement`, lays `cells` along them, and has the
compiled `kernel` find each `response`, on finer and finer cells until that no longer changes.

Many realizations are handled at once, though none depends on the others. They lie along the last axis but one of every
array, so that a value for each is a column, (n, 1).
"""
