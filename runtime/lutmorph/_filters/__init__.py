"""One file for each algorithm, its kernel's call beside its NumPy twin. `paths` chooses."""
