"""Shared support: pixels, footprints, the C library, threads, files, warnings and progress."""
