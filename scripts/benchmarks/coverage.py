"""``lutgen coverage`` beside Argyll, and its memory on folders of different sizes."""

import shutil
from functools import partial
from pathlib import Path

from measure import LUTGEN, Bench, command, commands_in_turn, row
from PIL import Image

# Argyll's fastest way: the two gamuts are extracted side by side.
ARGYLL = """
cd "$0" || exit
iccgamut -ir device.icc & iccgamut -ir srgb.icc || exit
wait $! && viewgam -i device.gam srgb.gam both
"""


def _argyll_profiles() -> Path | None:
    """Find the profiles that come with Argyll, in Debian's layout or in that of its own archive."""
    program = shutil.which("iccgamut")
    prefix = Path(program).resolve().parents[1] if program else None
    folders = [prefix / "share/color/argyll/ref", prefix / "ref"] if prefix else []
    return next((folder for folder in folders if folder.is_dir()), None)


def against_argyll(bench: Bench) -> None:
    """Time one profile from start to exit. Argyll compares it with one space, lutgen with four."""
    references = _argyll_profiles()
    if not references:
        return
    # iccgamut writes beside its input, so it gets copies.
    shutil.copyfile(references / "sRGB.icm", bench.folder / "srgb.icc")
    profiles = [path for path in bench.devices if path.suffix in (".icc", ".icm")]
    for path in references / "DisplayP3.icm", *profiles:
        if path.read_bytes()[8] > 2:  # Argyll 2 reads only version 2 of the format
            continue
        shutil.copyfile(path, bench.folder / "device.icc")
        argyll = ["sh", "-c", ARGYLL, bench.folder]
        ours, theirs = commands_in_turn([*LUTGEN, "coverage", path], argyll)
        peer = "Argyll's `iccgamut` twice and `viewgam -i`"
        row(f"`lutgen coverage {path.name}`", ours, peer, theirs, at_most=1)


def many_images(bench: Bench) -> None:
    """Compare the peak memory for 40 photographs with that for 4."""
    for count in 4, 40:
        folder = bench.folder / f"{count}-photographs"
        folder.mkdir()
        for number in range(count):
            part = bench.mosaic[10 * number :, 10 * number :][:1500, :2000]
            Image.fromarray(part).save(folder / f"{number}.jpg", quality=92)
    dull_screen = "0.6,0.34,0.33,0.55,0.15,0.1"
    run = partial(command, *LUTGEN, "coverage", dull_screen, repeats=1)
    for label, flags in ("", ()), (" -o", ("-o", bench.folder / "coverage")):
        many, few = (run(*flags, "--image", bench.folder / f"{n}-photographs") for n in (40, 4))
        work = f"`lutgen coverage --image{label}`, 40 images of 3 MP"
        row(work, many, "4 images", few, at_most=1.1, of_memory=True)
