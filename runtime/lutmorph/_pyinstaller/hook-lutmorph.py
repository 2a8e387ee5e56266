"""Keep the kernels in a frozen app: ctypes loads them, so no import leads to them."""

from PyInstaller.utils.hooks import collect_dynamic_libs

binaries = collect_dynamic_libs("lutmorph", search_patterns=["_kernels*"])
