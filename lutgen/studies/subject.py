"""The subject of a study or a comparison: a gamut with an order, or only a measured surface."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lutgen.base.inputs import InputFile
from lutgen.gamut import devices, patch_fit, spaces, whites
from lutgen.gamut.patches import Patches, read_patches
from lutgen.gamut.recipe import GamutOptions, GamutRecipe
from lutgen.gamut.sources import Source
from lutgen.studies import gamut_shape, lighting
from lutgen.studies.coverage import REFERENCES
from lutgen.studies.lighting import Light
from lutgen.studies.origin import Origin
from lutgen.studies.solid import Solid
from lutgen.tables import cache, exports
from lutgen.tables.either_kind import compact_of
from lutgen.tables.exact import Exact
from lutgen.tables.recipe import Recipe, recipe_of, unusual_options
from lutgen.tables.recipe_file import to_toml, toml_of
from lutgen.tables.request import BuildRequest
from lutmorph import Gamut, Order, Table

# A name of more characters than this is not used in sentences.
LONGEST_NAME = 40
_FILE_KINDS = {
    "profile": "the ICC profile",
    "patches": "the measurements in",
    "recipe": "the recipe",
    "table": "the table",
}


@dataclass(frozen=True)
class Subject:
    """A gamut with an order. Its table is built when it is first needed."""

    origin: Origin
    recipe: Recipe
    given_table: Table | None = None

    @cached_property
    def table(self) -> Table:
        return self.given_table or cache.found_or_built(self.recipe)

    @cached_property
    def order(self) -> Order:
        """The order to filter images with. Without a given table, it is exact at any bit depth."""
        return self.given_table or Exact(self.recipe)

    @property
    def toml(self) -> str:
        if self.given_table:
            return to_toml(self.given_table)
        # A cached table may have another name for the same gamut, so its own recipe is not used.
        return toml_of(self.recipe.as_dict(), self.table.digest)

    @cached_property
    def gamut(self) -> Gamut:
        return self.given_table.gamut if self.given_table else self.recipe.gamut.build()

    @property
    def source(self) -> Source | None:
        return self.recipe.gamut.source

    @cached_property
    def solid(self) -> Solid:
        """The gamut's surface, with its reference white if it is a reflective display."""
        gamut = self.recipe.gamut
        white = self.source.reference_white if self.source else None
        if white is not None and gamut.adaptation:
            white = gamut.adaptation.matrix_to(gamut.light).astype(float) @ white
        return Solid.of_gamut(self.gamut, white)

    @cached_property
    def own_volume(self) -> float:
        """The volume in L*a*b* under the gamut's own white."""
        return gamut_shape.volume(self.gamut)

    @property
    def is_device(self) -> bool:
        return lighting.is_device(self.recipe.gamut)

    @cached_property
    def light(self) -> Light:
        return Light.of(self.recipe.gamut)

    @property
    def has_recipe(self) -> bool:
        """Whether the recipe is known. If a table has none, the defaults stand in for it."""
        return not self.given_table or {"order", "white"} <= self.given_table.recipe.keys()

    @property
    def name(self) -> str:
        """The device's own name if it has one, or else the name of the space or the file."""
        if not self.has_recipe:
            return self.origin.file_name or "A table without a recipe"
        name = gamut_name(self.recipe.gamut) or self.origin.file_name or "Custom RGB space"
        return f"{name} under {self.light.name}" if self.light.is_applied else name

    @property
    def order_name(self) -> str:
        """The order's name, without the folder of a key function's file."""
        return Path(self.recipe.order).name

    def describe_order(self) -> str:
        """Name the order, with any of its options that are not at their defaults."""
        if not self.has_recipe:
            return "unknown"
        details = unusual_options(self.recipe.as_dict())
        if self.given_table and compact_of(self.given_table):
            details.append("compact table")
        return self.order_name + (f" ({', '.join(details)})" if details else "")

    def describe_source(self) -> str:
        """Say which file or which settings the gamut comes from."""
        origin = self.origin
        if origin.kind in _FILE_KINDS:
            return f"{_FILE_KINDS[origin.kind]} {origin.file_name}"
        if isinstance(origin.value, BuildRequest):
            options = origin.value.options.gamut
            for kind, file in ("profile", options.icc), ("patches", options.measured):
                if file:
                    return f"{_FILE_KINDS[kind]} {file.path.name}"
        if not self.has_recipe:
            return "a table whose gamut is not recorded"
        name = gamut_name(self.recipe.gamut)
        if name is None:
            return "an RGB space with custom primaries"
        return f"the device {name}" if self.is_device else f"the colour space {name}"


@dataclass(frozen=True)
class Surface:
    """A device that was measured only on the faces of the RGB cube, which gives no table."""

    origin: Origin
    patches: Patches

    @property
    def source(self) -> Source:
        return self.patches.source

    @cached_property
    def solid(self) -> Solid:
        return Solid.of_patches(self.patches)

    @property
    def own_volume(self) -> float:
        return self.solid.volume

    @cached_property
    def light(self) -> Light:
        return Light.of_device(whites.white(devices.named_white(self.patches.white)), self.source)

    @property
    def name(self) -> str:
        return self.source.name

    @property
    def file_name(self) -> str:
        return Path(self.patches.name).name

    def describe_source(self) -> str:
        return f"{_FILE_KINDS['patches']} {self.file_name}"

    def why_no_table(self) -> str:
        return (
            f"No table can be built from {self.file_name}, because all {len(self.patches.rgb):,} "
            "of its patches lie on the surface of the RGB cube. They give the gamut's shape, but "
            "a table also needs patches from inside the cube."
        )


def short_name(subject: Subject | Surface) -> str:
    """Return a name for use in sentences: the file's, if the device's own is too long.

    Calibration software often puts a date and all of its settings into a profile's description.
    """
    file = subject.origin.file_name or subject.name
    return min(subject.name, file, key=len) if len(subject.name) > LONGEST_NAME else subject.name


def gamut_name(gamut: GamutRecipe) -> str | None:
    """Return the name of a device or of a standard space, or None if the gamut has neither."""
    if gamut.source:
        return gamut.source.name
    if gamut.device or not isinstance(gamut.primaries, str):
        return gamut.device
    titles = {str(space.name): title for title, space in spaces.COMMON.items()} | REFERENCES
    name = titles.get(gamut.primaries, gamut.primaries)
    if gamut.transfer != spaces.space(gamut.primaries).transfer:
        return f"{name} with {_curve_name(gamut.transfer)}"
    return "sRGB" if gamut.primaries == "rec709" else name


def _curve_name(transfer: object) -> str:
    if isinstance(transfer, float):
        return f"gamma {transfer:g}"
    return f"the {transfer} curve" if isinstance(transfer, str) else "a custom curve"


def read(origin: Origin) -> Subject | Surface:
    """Read the files of a subject, but build no table."""
    value = origin.value
    if isinstance(value, Recipe):
        return Subject(origin, value)
    if not isinstance(value, BuildRequest):
        table = exports.load(value) if isinstance(value, InputFile) else value
        return Subject(origin, recipe_of(table), table)
    gamut, order = value.options.gamut, value.options.order
    if not gamut.measured:
        return Subject(origin, value.recipe)
    patches = read_patches(gamut.measured)
    has_options = order.is_given or gamut != GamutOptions(measured=gamut.measured)
    if patches.are_on_the_surface and not has_options:
        return Surface(origin, patches)
    return Subject(origin, value.options.resolve(gamut.applied_to(patch_fit.fitted_gamut(patches))))
