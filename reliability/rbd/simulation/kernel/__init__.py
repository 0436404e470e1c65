"""The event loop, compiled by numba. Only `simulation.loading` imports it, so that exact answers never load numba.

Nothing here allocates memory: every function works in the arrays of `simulation.records`.
"""
