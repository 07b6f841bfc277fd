"""Sparse Cholesky factors of many realizations, which share one pattern and so one plan of the work.

A band is full between its edges. In the order of minimum degree, most of a factor stays zero and it takes a tenth of
the operations, but in blocks too small for LAPACK. So compiled code takes several realizations at once.

supernode    columns of the factor L that have the same rows below them
panel        their entries, stored row after row: the supernode's own rows, then those below
tile         a few rows of a panel against a few others, whose products are summed in the processor's registers
pack         the realizations that are factored at once, one in each lane of the processor's vectors
"""
