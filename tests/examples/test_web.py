"""The two pages in headless Chromium, pixel for pixel."""

import base64
import subprocess
import sys

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import lutmorph as lm
from profiles import matrix_profile
from support import ROOT, codes

WEB = ROOT / "examples" / "web"
DROP = """([bytes, name]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(bytes), c => c.charCodeAt(0))], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
READ_2D = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.join()"
READ_GL = """() => {
    const pixels = new Uint8Array(canvas.width * canvas.height * 4);
    gl.readPixels(0, 0, canvas.width, canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return pixels.join();
}"""

pytestmark = pytest.mark.once


def drop(browser, path):
    browser.evaluate(DROP, [base64.b64encode(path.read_bytes()).decode(), path.name])


@pytest.fixture
def own_table(tmp_path):
    text = (WEB / "assets" / "table.js").read_text().split('"')[1]
    (path := tmp_path / "own.lmc").write_bytes(base64.b64decode(text))
    return lm.load(path)


def test_the_page_opens_ready_and_equals_the_runtime(browser, own_table, compact, photo, tmp_path):
    browser.goto((WEB / "index.html").as_uri())
    browser.get_by_text("dilate: 300×280").wait_for()
    first = np.asarray(Image.open(ROOT / "examples" / "map.png"))
    invented = len(np.unique(codes(cv2.dilate(first, lm.disk(4))))) - 4
    browser.get_by_text(f"R, G and B apart: {invented} invented colours").wait_for()
    browser.get_by_text("lutgen: no invented colours").wait_for()
    browser.fill("#radius", "3")
    assert own_table.recipe["levels"] == 8
    image = np.dstack([photo, 0 * photo[..., 0] + 255])[40:140, 30:161]
    image[20:30, 20:60] = 0
    Image.fromarray(image).save(tmp_path / "a.png")
    drop(browser, tmp_path / "a.png")
    browser.get_by_text("131×100").wait_for()

    def shown(canvas="#after"):
        values = browser.eval_on_selector(canvas, READ_2D).split(",")
        return np.array(values, np.uint8).reshape(image.shape)

    # A canvas keeps no colour under alpha 0.
    visible = image[..., 3] > 0
    sieve = "sieve", {"area": 8}
    remove = "remove", {"above": int(0.5 * 2**24)}
    for step in "despeckle", "stretch", sieve, remove, "median", "erode", "dilate", "open", "close":
        browser.select_option("#operator", step if isinstance(step, str) else step[0])
        wanted = lm.chain(image, [step], lm.disk(3), order=own_table)
        assert_array_equal(shown()[visible], wanted[visible])
    apart = lm.closing(image, lm.disk(3), order=lm.Marginal())
    assert_array_equal(shown("#apart")[visible], apart[visible])
    browser.select_option("#operator", "fill")
    assert_array_equal(shown()[..., :3], lm.fill(image, grow=1)[..., :3])
    for name in "gradient", "white-tophat", "black-tophat":
        browser.select_option("#operator", name)
        wanted = lm.chain(image, name, lm.disk(3), order=own_table) * 2.55
        assert_allclose(shown()[..., 0], wanted.clip(0, 255), atol=0.51)
    browser.select_option("#operator", "close")
    browser.fill("#radius", "9")
    browser.uncheck("#disk")
    with browser.expect_download() as download:
        browser.click("#save")
    assert_array_equal(Image.open(download.value.path()), lm.closing(image, 19, order=own_table))

    browser.select_option("#operator", "select")
    drop(browser, compact.path)
    browser.get_by_text(f"with {compact.path.name}").wait_for()
    wanted = lm.select(image, order=compact, above=int(0.5 * 2**24))
    assert wanted.any()
    assert_array_equal(shown()[..., 0], wanted * 255)
    browser.set_input_files("#table", tmp_path / "a.png")
    browser.get_by_text("nor a compact one").wait_for()


def test_the_page_and_the_command_select_alike_in_a_tagged_jpeg(browser, run, compact, photo):
    Image.fromarray(photo).save("tagged.jpg", icc_profile=matrix_profile("Display P3"))
    above = int(0.5 * 2**24)
    run(f"morph select tagged.jpg -o mask.png --above {above} --lut", compact.path)
    browser.goto((WEB / "index.html").as_uri())
    browser.get_by_text("dilate: ").wait_for()
    browser.select_option("#operator", "select")
    browser.set_input_files("#table", compact.path)
    browser.get_by_text(f"with {compact.path.name}").wait_for()
    browser.set_input_files("#picture", "tagged.jpg")
    browser.get_by_text("230×256").wait_for()
    count = np.count_nonzero(Image.open("mask.png"))
    assert f"It selects {count:,} pixels" in browser.inner_text("#status")


def test_no_generated_file_is_older_than_its_sources():
    subprocess.run([sys.executable, ROOT / "scripts" / "build_web.py", "--check"], check=True)


def test_the_shader_equals_the_runtime(browser, own_table, compact, table, hald, photo, tmp_path):
    image = np.dstack([photo, photo[..., 2] | 0x0F])[40:140, 30:161]
    image[20:30, 20:60, 3] = 0
    Image.fromarray(image).save(tmp_path / "a.png")
    browser.goto((WEB / "shader.html").as_uri())
    browser.get_by_text("Dilated by radius 3").wait_for()
    drop(browser, tmp_path / "a.png")

    def shown():
        browser.get_by_text("Dilated by radius").wait_for()
        return np.array(browser.evaluate(READ_GL).split(","), np.uint8).reshape(image.shape)[::-1]

    assert_array_equal(shown(), lm.dilation(image, lm.disk(3), order=own_table))
    for path, order in (compact.path, compact), (hald, table):
        browser.set_input_files("#table", path)
        assert_array_equal(shown(), lm.dilation(image, lm.disk(3), order=order))
    Image.new("RGB", (4096, 4096), "teal").save(tmp_path / "picture.png", compress_level=1)
    browser.set_input_files("#table", tmp_path / "picture.png")
    browser.get_by_text("That is not a table").wait_for()
    browser.fill("#radius", "6")
    browser.uncheck("#disk")
    assert_array_equal(shown(), lm.dilation(image, lm.square(13), order=table))
    browser.fill("#split", "100")
    assert_array_equal(shown(), image)
