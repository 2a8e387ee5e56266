"""The public operators. Each checks its own arguments, and leaves the arrays to `_arrays`."""
