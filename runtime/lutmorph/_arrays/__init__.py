"""Reduce what callers pass (axes, batches, greys, alpha, masks, NaN, Dask) to plain images."""
