"""The public functions. Each checks its own arguments, and leaves the arrays to `_arrays`."""
