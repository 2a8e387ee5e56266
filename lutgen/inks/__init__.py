"""Erase an ink from a page: find the paper, the inks, the ink's extent, and the print under it."""
