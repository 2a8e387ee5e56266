from runpy import run_path

from setuptools import setup

library = run_path("kernels_build.py")["library"]
setup(ext_modules=[library("lutmorph._kernels", "c")])
