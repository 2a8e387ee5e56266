"""Tell PyInstaller about the compiled kernels, which it cannot find because ctypes loads them."""

from PyInstaller.utils.hooks import collect_dynamic_libs

binaries = collect_dynamic_libs("lutmorph", search_patterns=["_kernels*"])
