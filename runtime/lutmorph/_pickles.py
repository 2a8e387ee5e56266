"""Keep the module names of earlier releases importable, because their pickles refer to them."""

import sys
from collections.abc import Mapping
from types import ModuleType

from ._tables.compact import CompactTable
from ._tables.hdf5_file import Content
from ._tables.table import Extrema, _reload

_EARLIER = "compact footprints format gamut loading native notice orders table vector_operators"


def keep_loading(public: Mapping[str, object]) -> None:
    """Register each earlier module name as a module that holds the ``public`` names."""
    names = ModuleType("lutmorph._earlier")
    vars(names).update({name: value for name, value in public.items() if name[0] != "_"})
    vars(names).update(CompactTable=CompactTable, Content=Content, Extrema=Extrema, _reload=_reload)
    sys.modules.update({f"lutmorph._{name}": names for name in _EARLIER.split()})
    # The operators were once in a module with the name that their package has now.
    folder = vars(sys.modules["lutmorph._operators"])
    folder.update({name: value for name, value in vars(names).items() if name not in folder})
