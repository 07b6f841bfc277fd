"""A quick estimate of Q, for comparing many zones and assumptions. It never gives a verdict.

The stress is nearly linear in the compliances 1/E of the soaked ground. So one solve and its gradient, the `tangent`,
give a stand-in that is evaluated for a whole `bank` of importance samples at next to no cost. A few of the samples that
count most are then solved in full, and the `estimate` corrects the stand-in by them.
"""
