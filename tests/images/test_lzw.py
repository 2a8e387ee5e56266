"""Small LZW pages go through libtiff, and come out as tifffile reads them."""

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal

from lutgen import images


@pytest.mark.parametrize("byteorder", "<>")
@pytest.mark.parametrize("predictor", [False, True])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [1, 3, 4])
def test_each_layout(rng, tmp_path, byteorder, predictor, dtype, channels):
    pixels = rng.integers(0, np.iinfo(dtype).max, (23, 31, channels), dtype)
    options = {"byteorder": byteorder, "predictor": predictor, "rowsperstrip": 5}
    tifffile.imwrite(tmp_path / "a.tif", pixels.squeeze(), compression="lzw", **options)
    assert_array_equal(images.read(tmp_path / "a.tif")[0].pixels, pixels)


def test_a_damaged_strip_is_refused(photo, tmp_path, capfd):
    tifffile.imwrite(path := tmp_path / "a.tif", photo, compression="lzw", rowsperstrip=8)
    with tifffile.TiffFile(path) as file:
        place = file.pages[0].dataoffsets[3] + 40
    with open(path, "r+b") as file:
        file.seek(place)
        file.write(b"\xff" * 300)
    with pytest.raises(ValueError, match="damaged"):
        images.read(path)
    assert not capfd.readouterr().err
