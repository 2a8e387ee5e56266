"""``lutgen coverage`` beside Argyll, and its memory on folders of different sizes."""

import shlex
import shutil
from functools import partial
from pathlib import Path

from measure import LUTGEN, Bench, command, commands_in_turn, row
from PIL import Image

# Where Debian and Argyll's own archive keep its reference profiles.
_REFERENCE_FOLDERS = (
    Path("/usr/share/color/argyll/ref"),
    Path(shutil.which("iccgamut") or ".").parent.parent / "ref",
)


def against_argyll(bench: Bench) -> None:
    """Time one profile from start to exit. Argyll measures one space's coverage, and we four."""
    folder = next((one for one in _REFERENCE_FOLDERS if (one / "sRGB.icm").exists()), None)
    if not folder or not shutil.which("iccgamut"):
        return
    profiles = [path for path in bench.devices if path.suffix in (".icc", ".icm")]
    # iccgamut writes beside its input, so it gets copies.
    stem, srgb = (shlex.quote(str(bench.folder / name)) for name in ("device", "srgb"))
    shutil.copyfile(folder / "sRGB.icm", bench.folder / "srgb.icc")
    intersect = f"viewgam -i {stem}.gam {srgb}.gam {stem}-both"
    scripts = {
        "one after the other": f"iccgamut -ir {stem}.icc && iccgamut -ir {srgb}.icc && {intersect}",
        "side by side": f"iccgamut -ir {stem}.icc & iccgamut -ir {srgb}.icc; wait; {intersect}",
    }
    for path in profiles or [folder / "DisplayP3.icm"]:
        shutil.copyfile(path, bench.folder / "device.icc")
        for manner, script in scripts.items():
            ours, theirs = commands_in_turn([*LUTGEN, "coverage", path], ["sh", "-c", script])
            peer = f"`iccgamut` twice, {manner}, then `viewgam -i`"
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
