"""Labels and masks as people have them."""

import io
import os
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image
from scipy import ndimage

import lutgen
import lutmorph as lm
from lutgen.base.colour_parsing import colour, colours
from lutgen.tables.recipe import resolve

TRUTH = np.zeros((64, 80), bool)
TRUTH[16:40, 24:56] = True


def cells(rng, light=1.0):
    colours = np.where(TRUTH[..., None], (90, 40, 140), (225, 200, 205))
    return np.uint8(light * colours + rng.integers(-8, 9, colours.shape))


def where(high, low, dtype="u1"):
    return np.where(TRUTH[..., None], high, low).squeeze().astype(dtype)


def strokes(high, low, ground):
    drawn = np.empty((*TRUTH.shape, np.shape(ground)[-1] if np.ndim(ground) else 1), np.uint8)
    drawn[...] = ground
    drawn[24:32, 28:52] = high
    drawn[48:56, 8:72] = low
    return drawn.squeeze()


def with_palette(indices, *palette):
    image = Image.fromarray(indices)
    image.putpalette([value for entry in palette for value in entry])
    return image


def as_jpeg(array):
    Image.fromarray(array).save(buffer := io.BytesIO(), "JPEG", quality=85)
    return np.asarray(Image.open(buffer))


def soft(array):
    return ndimage.uniform_filter(array, (3, 3, 1)[: array.ndim])


FORMS = {
    "0/1": (where(1, 0), None),
    "0/255 in 16 bits": (where(255, 0, "u2"), None),
    "int32": (where(7, 0, "i4"), None),
    "int64": (where(1, 0, "i8"), None),
    "1/2": (where(2, 1), None),
    "floats": (where(255, 0, "f4"), None),
    "palette": (with_palette(where(1, 0), (0, 90, 200), (128, 0, 0)), None),
    "red on black": (where((255, 0, 0), 0), None),
    "red on white": (where((255, 0, 0), 255), None),
    "JPEG": (as_jpeg(where(200, 0)), None),
    "soft": (soft(where((255, 0, 0), 0)), None),
    "ilastik": (strokes(2, 1, 0), "2:1"),
    "napari": (strokes(2, 3, 0).astype("i4"), "2:3"),
    "objects": (where(np.arange(80)[:, None] + 1, 0, "u2"), "1-999:0"),
    "palette strokes": (with_palette(strokes(1, 2, 0), (0,) * 3, (9,) * 3, (9,) * 3), "1:2"),
    "paint": (strokes((237, 28, 36), (0, 255, 0), (255,) * 3), "red:lime"),
    "green by its hue": (strokes((255, 0, 0), (0, 255, 0), (255,) * 3), "red:green"),
    "soft paint": (soft(strokes((255, 0, 0), (0, 255, 0), (0,) * 3)), "red:lime"),
    "JPEG paint": (as_jpeg(strokes((255, 0, 0), (0, 255, 0), (255,) * 3)), "255,0,0:#00ff00"),
    "clear layer": (strokes((255,) * 4, (0, 0, 0, 255), (0,) * 4), None),
}


def saved(labels):
    if isinstance(labels, Image.Image):
        labels.save("labels.png")
        return "labels.png"
    tifffile.imwrite("labels.tif", labels)
    return "labels.tif"


@pytest.mark.parametrize("form", FORMS)
def test_labels_as_they_come(run, rng, form):
    labels, classes = FORMS[form]
    image = cells(rng)
    Image.fromarray(image).save("in.png")
    flags = ["--classes", classes] if classes else []
    run(f"morph select in.png -o out.png --labels {saved(labels)}", *flags)
    assert_array_equal(Image.open("out.png"), TRUTH * 255)
    order = lutgen.exact(examples=image, labels=labels, classes=classes)
    assert_array_equal(lm.select(image, order=order), TRUTH)


@pytest.mark.parametrize("form", [name for name in FORMS if FORMS[name][1] is None][:9])
def test_masks_as_they_come(run, rng, form):
    image = cells(rng)
    Image.fromarray(image).save("in.png")
    labels = FORMS[form][0]
    if form == "palette":
        labels = with_palette(where(1, 0), (0, 0, 0), (128, 0, 0))
    run(f"morph fill in.png -o out.png --mask {saved(labels)}")
    assert_array_equal(Image.open("out.png"), lm.fill(image, TRUTH))


def test_other_masks(run, rng):
    image = cells(rng)
    Image.fromarray(image).save("in.png")
    for mask, flags in (
        (where((0, 0, 0, 255), 0), ""),
        (np.where(TRUTH[..., None], np.uint8([0, 255, 0]), image), ""),
        (where(1, np.arange(80)[:, None] % 2 * 2), "--classes 1:0,2"),
    ):
        run(f"morph fill in.png -o out.png --mask {saved(mask)} {flags}")
        assert_array_equal(Image.open("out.png"), lm.fill(image, TRUTH))
    assert "marks no pixel" in run(f"morph fill in.png -o out.png --mask {saved(where(0, 0))}").err


@pytest.mark.parametrize("through", [np.asarray, as_jpeg])
def test_on_a_copy_only_the_strokes_count(rng, through):
    page = np.where(TRUTH[..., None], cells(rng), np.uint8(255))
    page[2:6] = 0
    drawn = through(strokes(255, 0, page))
    order = lutgen.exact(examples=page, labels=drawn)
    assert_array_equal(lm.select(page, order=order)[8:], TRUTH[8:])


def test_an_error_lists_the_values_and_the_flag(rng):
    with pytest.raises(ValueError, match=r"holds 0 \(8\d.*, 1 .*, 2 .*--classes .* 2:0,1"):
        lutgen.exact(examples=cells(rng), labels=strokes(2, 1, 0))
    with pytest.raises(ValueError, match=r"class 5 matches nothing.*holds 0"):
        lutgen.exact(examples=cells(rng), labels=strokes(2, 1, 0), classes="2:1,5")
    with pytest.raises(ValueError, match=r"class blue matches nothing.*#00ff00"):
        labels = strokes((255, 0, 0), (0, 255, 0), (0,) * 3)
        lutgen.exact(examples=cells(rng), labels=labels, classes="red:green,blue")


@pytest.mark.parametrize(
    "labels",
    [
        [where(1, 0), strokes(2, 1, 0)],
        [where(1, 0), where(2, 0)],
        [where(1, 0), where(2, 1)],
        [where(1, 0), strokes(255, 128, 0)],
    ],
)
def test_labels_that_disagree_are_refused(rng, labels):
    with pytest.raises(ValueError, match="--classes"):
        lutgen.exact(examples=[cells(rng)] * 2, labels=labels)


def counts_of(rng, labels, classes=None):
    from lutgen.images.classes import parse
    from lutgen.orders.common.labelled import labelled

    found = labelled([(cells(rng), one) for one in labels], classes and parse(classes), set())
    return [list(example.counts.values()) for example in found]


def test_a_value_means_one_thing_in_every_file(rng):
    both, none = [TRUTH.sum(), (~TRUTH).sum()], [0, TRUTH.size]
    assert counts_of(rng, [where(2, 1), where(1, 1)]) == [both, none]
    assert counts_of(rng, [where(1, 0), where(255, 0)]) == [both, both]
    red, brown = (255, 0, 0), (180, 60, 0)
    assert counts_of(rng, [where(red, brown), where(brown, brown)], "red:#b43c00") == [both, none]


def test_classes_that_overlap_are_not_called_useless(rng):
    high, low = rng.normal([[[140]], [[115]]], 25, (2, 3000, 3)).clip(0, 255).astype(np.uint8)
    with pytest.warns(lutgen.Notice, match="the classes overlap"):
        lutgen.exact(foreground=high, background=low)


@pytest.fixture
def folders(run, rng):
    os.makedirs("images")
    os.makedirs("masks")
    for number, light in enumerate([1, 0.9, 0.45, 0.4]):
        Image.fromarray(cells(rng, light)).save(f"images/cell{number}.png")
        Image.fromarray(where(1, 0)).save(f"masks/cell{number}_mask.tif")


@pytest.mark.parametrize("name", ["cell{}.png", "cell{}-mask.png", "mask_cell{}.png", "gt{}.png"])
def test_folders_pair_by_name(folders, name):
    wanted = resolve({"examples": "images", "labels": "masks"})
    for number in range(4):
        os.rename(f"masks/cell{number}_mask.tif", f"masks/{name.format(number)}")
    assert resolve({"examples": "images", "labels": "masks"}) == wanted
    os.rename("images/cell3.png", "images/cell33.png")
    with pytest.warns(lutgen.Notice, match=r"no partner.*cell33.png, masks/.*3"):
        resolve({"examples": "images", "labels": "masks"})


def test_one_folder_may_hold_both(folders):
    wanted = resolve({"examples": "images", "labels": "masks"})
    for name in os.listdir("masks"):
        os.rename(f"masks/{name}", f"images/{name}")
    assert resolve({"examples": "images", "labels": "images"}) == wanted


@pytest.mark.once
def test_memory_does_not_grow_with_the_examples(rng):
    image, labels = np.tile(cells(rng), (12, 12, 1)), np.tile(TRUTH, (12, 12))
    peaks = []
    for count in 2, 2, 30:
        tracemalloc.start()
        resolve({"examples": [image] * count, "labels": [labels] * count})
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_one_label_image_for_several_inputs_gets_a_notice(run, folders):
    assert "give --examples" in run("morph select images -o out --labels masks/cell0_mask.tif").err


@pytest.mark.once
def test_stretching_follows_the_light_and_build_says_so(run, folders, rng):
    said = run("build --examples images --labels masks --stretch -o cells.h5").out
    assert "1.000 stretched, leaving out each of 4 images" in said and "advice" in said
    image = cells(rng, 0.25)
    Image.fromarray(image).save("dim.png")
    run("morph select dim.png -o out.png --lut cells.h5")
    assert_array_equal(Image.open("out.png"), TRUTH * 255)
    run("morph remove dim.png -o out.png --lut cells.h5")
    assert_array_equal(Image.open("out.png"), lm.fill(image, TRUTH, grow=1))
    assert "expects stretched" in run("morph close dim.png -o out.png --lut cells.h5").err
    assert "stretch = true" in run("info cells.h5 --recipe").out
    assert "not the potential" in lutgen.study("cells.h5").findings[0]


@pytest.mark.parametrize(
    "typed",
    [
        "rgb(65, 105, 225)",
        "rgba(65 105 225 / 50%)",
        "Royal Blue",
        "#4169e1ff",
        "4169E1",
        "65,105,225",
    ],
)
def test_colours_as_people_type_them(typed):
    assert colour(typed) == "#4169e1"
    assert colours(typed) == [typed]
    if typed != "65,105,225":
        assert colours(f"red, {typed};white") == ["red", typed, "white"]


def test_channels_of_0_and_1_get_a_notice():
    with pytest.warns(lutgen.Notice, match="255,0,0"):
        assert colour("1,0,0") == "#010000"


@pytest.mark.parametrize("image, label", [("slide_3", "slide_7"), ("slide_c", "slide_g")])
def test_leftovers_of_a_series_are_not_paired(image, label):
    from lutgen.orders.common.pairing import _by_name

    def named(folder, *names):
        return {Path(folder, name): name for name in names}

    with pytest.warns(lutgen.Notice, match=f"no partner.*{image}.*{label}"):
        pairs = _by_name(
            named("i", "slide_1", "a_rgb", image), named("l", "slide_1", "a_gt", label)
        )
    assert [one.name for _, one in pairs] == ["slide_1", "a_gt"]
