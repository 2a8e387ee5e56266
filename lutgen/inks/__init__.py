"""Take an ink off a page: find the paper, the inks, an ink's extent, and what lay beneath."""
