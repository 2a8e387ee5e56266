"""Describe which colour each RGB value is: by a named space, an ICC profile or measured patches.

Start at recipe.py, which turns the options into a `GamutRecipe` (description.py). profiles.py
reads ICC profiles. patches.py reads and checks measurements, and patch_fit.py fits a grid to them.
spectra/ reads the spectra of lamps.
"""
