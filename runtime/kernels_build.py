"""How setuptools compiles the C kernels; shared by this folder's build and the root's."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from glob import glob

from setuptools import Extension
from setuptools.command.build_ext import build_ext

# Fused multiply-adds would round differently from one instruction set to the next.
FLAGS = ["-std=c99", "-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]


def library(name: str, folder: str, *headers: str) -> Extension:
    """A plain C library for ctypes. Without a compiler the install goes on, and NumPy runs."""
    included = [
        path for end in ("h", "inc") for path in glob(f"{folder}/**/*.{end}", recursive=True)
    ]
    posix = sys.platform != "win32"
    return Extension(
        name,
        sorted(glob(f"{folder}/*.c")),
        depends=[*included, *headers],
        include_dirs=[os.path.dirname(header) for header in headers],
        define_macros=[("LMI_PYTHON", None)],
        extra_compile_args=FLAGS,
        libraries=["m", "pthread"] if posix else [],
        optional=True,
    )


class OnAllCores(build_ext):
    """It compiles a library's sources side by side, since each instruction set takes a while."""

    def build_extensions(self) -> None:
        compile_together = self.compiler.compile

        def compile_apart(sources: list[str], **options: object) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                objects = pool.map(lambda source: compile_together([source], **options), sources)
                return [one for (one,) in objects]

        if self.compiler.compiler_type == "unix":
            self.compiler.compile = compile_apart
        super().build_extensions()
