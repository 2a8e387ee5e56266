"""Tell PyInstaller about the parts of lutgen and its libraries that no import statement reveals.

These are the compiled kernels, the modules that are imported by name, and data files.
"""

from importlib.util import find_spec

from PyInstaller import isolated
from PyInstaller.utils.hooks import collect_data_files, collect_dynamic_libs, collect_submodules

# An app gets each of these if it is installed. PyInstaller's --exclude-module leaves one out.
OPTIONAL_MODULES = ["dask.array", "distributed", "OpenEXR", "pillow_heif", "zarr"]


@isolated.decorate
def map_data_folders():
    """Return the data folders of GDAL and PROJ, each with its place in a rasterio wheel.

    Without PROJ's database, the area that a map's pixel covers on the ground is unknown. Conda and
    Linux distributions keep these folders outside the package, so rasterio is asked to find them.
    """
    from rasterio.env import GDALDataFinder, PROJDataFinder

    folders = [
        (GDALDataFinder().search(), "rasterio/gdal_data"),
        (PROJDataFinder().search(), "rasterio/proj_data"),
    ]
    return [(source, target) for source, target in folders if source]


binaries = collect_dynamic_libs("lutgen", search_patterns=["_kernels*"])

hiddenimports = [
    *collect_submodules("lutgen"),
    *collect_submodules("imagecodecs"),
    # Matplotlib imports the writer of a plot's format when the plot is saved.
    *(f"matplotlib.backends.backend_{name}" for name in ("agg", "pdf", "svg")),
    *(name for name in OPTIONAL_MODULES if find_spec(name.partition(".")[0])),
]

# colour-science reads the reflectances of IES TM-30 from files.
datas = collect_data_files("colour", includes=["*/datasets/**/*"])

if find_spec("rasterio"):
    hiddenimports += collect_submodules("rasterio")
    datas += map_data_folders()
