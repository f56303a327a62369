"""Search methods, compiled with numba. They are reached by name through `mirp.solve`."""
