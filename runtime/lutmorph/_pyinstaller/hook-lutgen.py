"""Keep the generator's kernels in a frozen app, and the modules that are imported by name."""

from PyInstaller.utils.hooks import collect_dynamic_libs, collect_submodules

binaries = collect_dynamic_libs("lutgen", search_patterns=["_kernels*"])
hiddenimports = [
    *collect_submodules("lutgen"),
    *collect_submodules("imagecodecs"),
    *collect_submodules("rasterio"),
]
