"""Start the command. Some settings must be made before NumPy is imported."""

import ctypes
import gc
import os
import sys

_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def _keep_freed_memory() -> None:
    """Have glibc reuse one image's memory for the next, and not fault it in anew each time."""
    mallopt = getattr(ctypes.CDLL(None), "mallopt", None) if sys.platform == "linux" else None
    if mallopt:
        mallopt(_M_MMAP_THRESHOLD, 8 << 20)
        mallopt(_M_TRIM_THRESHOLD, 32 << 20)


def main() -> None:
    _keep_freed_memory()
    # Our own threads fill the cores, and OpenBLAS's would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.disable()  # importing makes many objects and no garbage
    from lutgen import cli

    gc.freeze()
    gc.enable()
    cli.main()


if __name__ == "__main__":
    main()
