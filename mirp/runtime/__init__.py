"""Compiling and caching kernels, dividing a run among its stages, and random numbers."""
