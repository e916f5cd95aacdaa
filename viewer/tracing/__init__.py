"""Run the textbook methods step by step, and read their variables. Nothing here loads Numba."""
