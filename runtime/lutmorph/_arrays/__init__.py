"""What callers hold becomes one plain image: axes, batches, greys, alpha, masks, NaN and Dask."""
