"""Support that every layer uses: options, files, interrupts, kernels and clusters."""
