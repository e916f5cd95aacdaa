"""What compiled kernels stand on: all that knows Numba's insides, threads, and step budgets."""
