"""All that lutgen may use of the runtime besides its public names. Not a stable interface."""

from ._arrays.chunks import Lazy, as_node, overlap
from ._arrays.one_image import Conventions
from ._base import native, progress
from ._base.checks import as_image, to_array, warn_if_dark
from ._base.errors import Refusal
from ._base.files import PathLike, beside, copy_permissions, replacing
from ._base.footprints import FootprintLike, as_mask, map_windows, offsets
from ._base.native import threads
from ._base.notices import notice, redirect_notices
from ._base.pixels import (
    COLOURS,
    Array,
    DType,
    Pixels,
    Plane,
    from_codes,
    nearest_8_bit,
    peak,
    to_codes,
)
from ._base.sorting import sort_words
from ._base.threads import BLOCK, map_blocks, map_rows, map_threads
from ._filters.borders import MODES
from ._filters.keys import by_code, by_palette, sortable
from ._filters.sieving import label_components
from ._filters.vector_medians import METRICS, covariance_of, whitening
from ._operators.chain import (
    Chain,
    DependsOnImage,
    Link,
    Selecting,
    as_masked_array,
    check_sequence,
)
from ._operators.levels import channel_histograms, stretch_part
from ._operators.registry import OPERATORS, Arguments, Operator
from ._operators.repair import checked_threshold
from ._operators.residues import RESIDUES
from ._tables import compact_file as compact_format
from ._tables import raw_file as raw_format
from ._tables.compact import CompactTable
from ._tables.gamut import (
    CURVE_SAMPLES,
    are_alike,
    distance_between,
    lab_planes,
    lab_rows,
    srgb,
    surface_levels,
    with_neutral_greys,
)
from ._tables.hdf5_file import CUBE, map_file, version_for
from ._tables.orders import DLES_DISTANCES, SortingOrder, finite, from_hexcone, hexcone, hue_arc
from ._tables.sampled_gamut import NODES, best_fit, gamut_of, grid_as_text, grid_of_text
from ._tables.table import assemble

__all__ = [
    "BLOCK",
    "COLOURS",
    "CUBE",
    "CURVE_SAMPLES",
    "DLES_DISTANCES",
    "METRICS",
    "MODES",
    "NODES",
    "OPERATORS",
    "RESIDUES",
    "Arguments",
    "Array",
    "Chain",
    "CompactTable",
    "Conventions",
    "DType",
    "DependsOnImage",
    "FootprintLike",
    "Lazy",
    "Link",
    "Operator",
    "PathLike",
    "Pixels",
    "Plane",
    "Refusal",
    "Selecting",
    "SortingOrder",
    "are_alike",
    "as_image",
    "as_mask",
    "as_masked_array",
    "as_node",
    "assemble",
    "beside",
    "best_fit",
    "by_code",
    "by_palette",
    "channel_histograms",
    "check_sequence",
    "checked_threshold",
    "compact_format",
    "copy_permissions",
    "covariance_of",
    "distance_between",
    "finite",
    "from_codes",
    "from_hexcone",
    "gamut_of",
    "grid_as_text",
    "grid_of_text",
    "hexcone",
    "hue_arc",
    "lab_planes",
    "lab_rows",
    "label_components",
    "map_blocks",
    "map_file",
    "map_rows",
    "map_threads",
    "map_windows",
    "native",
    "nearest_8_bit",
    "notice",
    "offsets",
    "overlap",
    "peak",
    "progress",
    "raw_format",
    "redirect_notices",
    "replacing",
    "sort_words",
    "sortable",
    "srgb",
    "stretch_part",
    "surface_levels",
    "threads",
    "to_array",
    "to_codes",
    "version_for",
    "warn_if_dark",
    "whitening",
    "with_neutral_greys",
]
