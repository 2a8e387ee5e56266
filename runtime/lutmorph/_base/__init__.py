"""Pixels, footprints, the native library, threads, files, notices and progress."""
