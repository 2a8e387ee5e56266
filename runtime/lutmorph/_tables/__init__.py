"""Tables and their file formats, the orders that need none, and the gamut."""
