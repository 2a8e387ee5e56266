from runpy import run_path

from setuptools import setup

kernels = run_path("kernels_build.py")
library = kernels["library"]
setup(
    cmdclass={"build_ext": kernels["OnAllCores"]}, ext_modules=[library("lutmorph._kernels", "c")]
)
