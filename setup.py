from runpy import run_path

from setuptools import setup

kernels = run_path("runtime/kernels_build.py")
library = kernels["library"]
setup(
    cmdclass={"build_ext": kernels["OnAllCores"]},
    ext_modules=[
        library("lutmorph._kernels", "runtime/c"),
        library("lutgen._kernels", "lutgen/*/c", "runtime/c/isa.h"),
    ],
)
