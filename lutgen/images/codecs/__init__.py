"""One module for each format, with the interface ``formats.Codec``, and their shared parts."""
