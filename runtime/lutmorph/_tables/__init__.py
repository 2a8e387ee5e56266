"""Tables and their file formats, the orders that need no table, and the gamut."""
