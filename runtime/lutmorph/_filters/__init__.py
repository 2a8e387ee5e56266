"""The algorithms, one to a file, each as a call of its C kernel and as the same in NumPy."""
