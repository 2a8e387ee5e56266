"""The demo page gives the command's pixels in Chromium and Firefox, and is usable on a phone."""

import base64
import io
import itertools
import json
import subprocess
import sys
from pathlib import Path

import cv2
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

import firefox
import lutgen
import lutmorph as lm
from profiles import matrix_profile, table_profile
from support import ROOT, codes

WEB = ROOT / "examples" / "web"
PAGE = (WEB / "index.html").as_uri()
IDLE = "#views[aria-busy=false]"
DROP = """([bytes, name]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([Uint8Array.from(atob(bytes), c => c.charCodeAt(0))], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
}"""
READ_GL = """() => {
    const pixels = new Uint8Array(canvas.width * canvas.height * 4);
    gl.readPixels(0, 0, canvas.width, canvas.height, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return pixels.join();
}"""
# Show the result at 1:1, on white and on whole pixels of the screen.
ISOLATE = """(() => {
    document.head.appendChild(document.createElement("style")).textContent =
        "#after { position: fixed; inset: 0; z-index: 1; place-self: start; background: #fff }";
    document.querySelector("#actual").click();
})()"""
# The command's options that match the page's settings at the start.
OPTIONS = {
    **dict.fromkeys(["dilate", "erode", "open", "close", "median"], "--footprint disk:4"),
    **dict.fromkeys(["gradient", "white-tophat", "black-tophat"], "--footprint disk:4"),
    **dict.fromkeys(["select", "remove"], f"--above {2**23}"),
    **dict.fromkeys(["fill", "despeckle", "stretch"], ""),
    "sieve": "--area 8",
}

pytestmark = pytest.mark.once


def drop(browser, path):
    path = Path(path)
    browser.evaluate(DROP, [base64.b64encode(path.read_bytes()).decode(), path.name])


class Demo:
    """The demo page in Chromium. Each action waits until the page has finished its work."""

    def __init__(self, page):
        self.page = page
        page.goto(PAGE)
        self.wait()

    def wait(self):
        self.page.wait_for_selector(IDLE)

    def open(self, path, picker="#picture"):
        self.page.set_input_files(picker, path)
        self.wait()

    def choose(self, option, menu="#operator"):
        self.page.select_option(menu, option)
        self.wait()

    def text(self, selector):
        return self.page.inner_text(selector)

    def caption(self, canvas):
        return self.text(f"figure:has({canvas}) figcaption")

    def shown(self, canvas="#after"):
        url = self.page.eval_on_selector(canvas, "canvas => canvas.toDataURL()")
        return np.asarray(Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))))

    def saved(self):
        with self.page.expect_download() as download:
            self.page.eval_on_selector("#save", "button => button.click()")
        return Image.open(download.value.path())

    def box(self, selector):
        return self.page.locator(selector).first.bounding_box()

    def is_on_screen(self, selector):
        box, size = self.box(selector), self.page.viewport_size
        fits_across = 0 <= box["x"] <= size["width"] - box["width"]
        return fits_across and -1 < box["y"] < size["height"] - box["height"] + 1


@pytest.fixture
def demo(browser):
    errors = []
    browser.on("pageerror", lambda error: errors.append(error))
    yield Demo(browser)
    assert not errors


@pytest.fixture
def own_table(tmp_path):
    text = (WEB / "assets" / "table.js").read_text().split('"')[1]
    (path := tmp_path / "own.lmc").write_bytes(base64.b64decode(text))
    return lm.load(path)


@pytest.fixture
def soft(photo, tmp_path):
    """Write soft.png, which has every alpha from 0 to 255, and colours hidden under alpha 0."""
    colours = photo[40:140, 30:161]
    alpha = np.arange(100 * 131).reshape(100, 131) % 256
    alpha[20:30, 20:60] = 0
    image = np.dstack([colours, alpha]).astype(np.uint8)
    Image.fromarray(image).save(tmp_path / "soft.png")
    return image


@pytest.fixture
def command(run, own_table):
    """Return the pixels that ``lutgen morph`` writes with the page's settings."""

    def result(operator, image, table=own_table.path, options=None):
        options = OPTIONS[operator] if options is None else options
        needs_table = operator not in ("fill", "despeckle", "stretch", "sieve")
        lut = ["--lut", table] if needs_table else []
        run(f"morph {operator} {image} -o wanted.png {options}", *lut)
        return np.asarray(Image.open("wanted.png"))

    return result


def rgb_of(screenshot):
    return np.asarray(Image.open(io.BytesIO(screenshot)).convert("RGB"))


def over_white(image):
    alpha = image[..., 3:] / 255
    return image[..., :3] * alpha + 255 * (1 - alpha)


def new_colours(result, image):
    return len(np.setdiff1d(codes(result), codes(image)))


def test_the_examples_and_their_counts_of_invented_colours(demo, own_table):
    assert own_table.recipe["levels"] == 8
    assert (WEB / demo.page.get_attribute("header a", "href")).samefile(ROOT / "README.md")
    for name, file in ("Class map", "map.png"), ("Photograph", "coffee.jpg"):
        demo.choose(name, "#picture-list")
        image = np.asarray(Image.open(ROOT / "examples" / file))
        per_channel = cv2.dilate(image, lm.disk(4))
        assert_array_equal(demo.shown("#apart")[..., :3], per_channel)
        assert demo.caption("#apart").endswith(
            f": {new_colours(per_channel, image):,} invented colours"
        )
        assert demo.caption("#after") == "lutgen: no invented colours"
    # The count for lutgen is measured too.
    demo.choose("stretch")
    assert f" {new_colours(lm.stretch(image), image):,} invented" in demo.caption("#after")


def test_every_operator_equals_the_command_under_partial_alpha(demo, command, soft):
    demo.open("soft.png")
    assert_array_equal(demo.shown("#before"), soft)
    assert demo.page.locator("#operator option").count() == len(OPTIONS)
    for operator in OPTIONS:
        demo.choose(operator)
        wanted = command(operator, "soft.png")
        assert_array_equal(demo.shown()[..., 0 if wanted.ndim == 2 else slice(4)], wanted, operator)
        if operator in ("dilate", "fill", "gradient", "select"):
            assert_array_equal(demo.saved(), wanted, operator)
    demo.choose("close")
    demo.page.fill("#radius", "9")
    demo.page.uncheck("#disk")
    demo.wait()
    assert_array_equal(demo.saved(), command("close", "soft.png", options="--footprint square:19"))
    assert_array_equal(demo.shown("#apart"), lm.closing(soft, 19, order=lm.Marginal()))
    assert not demo.text("#notes")


def test_the_screen_shows_one_colour_for_a_soft_logo(demo, tmp_path):
    y, x = np.ogrid[-64:64, -64:64]
    logo = np.full((128, 128, 4), (200, 60, 30, 0), np.uint8)
    logo[..., 3] = (255 * np.exp(-(x * x + y * y) / 400)).round()
    logo[logo[..., 3] == 0] = 0
    Image.fromarray(logo).save(tmp_path / "logo.png")
    demo.open(tmp_path / "logo.png")
    demo.page.evaluate(ISOLATE)

    def on_screen():
        return rgb_of(demo.page.locator("#after").screenshot())

    assert_allclose(on_screen(), over_white(logo), atol=1.5)
    demo.page.eval_on_selector("#opaque", "box => box.click()")
    demo.choose("fill")
    assert (on_screen() == (200, 60, 30)).all()
    assert demo.caption("#after") == "lutgen: no invented colours"


def test_a_browser_that_rounds_faint_colours_says_so(browser, soft, tmp_path):
    browser.add_init_script("""
        const Native = Worker;
        const without = encodeURIComponent("delete self.VideoFrame;");
        Worker = function (url, options) {
            return new Native(url.replace(",", "," + without), options);
        };
    """)
    demo = Demo(browser)
    assert not demo.text("#notes")
    demo.open(tmp_path / "soft.png")
    assert (demo.shown("#before") != soft).any()
    assert "has rounded the colours" in demo.text("#notes")


def test_the_profile_is_kept_or_its_loss_is_stated(demo, command, photo):
    # This profile is too large for one JPEG segment.
    profile = matrix_profile("Display P3", more={b"cprt": b"text\0\0\0\0" + bytes(70_000)})
    image = Image.fromarray(photo[:60, :80])
    for name in "tagged.jpg", "tagged.png", "tagged.webp":
        image.save(name, icc_profile=profile, lossless=True)
        demo.open(name)
        saved = demo.saved()
        assert saved.info["icc_profile"] == profile
        assert_array_equal(saved, command("dilate", name))
    demo.choose("select")
    assert "icc_profile" not in demo.saved().info
    count = np.count_nonzero(command("select", name))
    assert demo.caption("#after") == f"lutgen: {count:,} pixels selected"

    image.save("tagged.avif", icc_profile=profile)
    image.convert("L").save("grey.jpg", icc_profile=profile[:16] + b"GRAY" + profile[20:])
    cv2.imwrite("deep.png", photo * np.uint16(257))
    notes = {"tagged.avif": "not kept", "grey.jpg": "not kept", "deep.png": "reduced to 8"}
    for name, note in notes.items():
        demo.open(name)
        assert note in demo.text("#notes")


def turned(image, path, orientation):
    """Save ``image`` with an EXIF orientation, and return it as it should be shown."""
    exif = Image.Exif()
    exif[0x0112] = orientation
    Image.fromarray(image).save(path, exif=exif)
    return np.asarray(ImageOps.exif_transpose(Image.open(path)))


def test_every_exif_orientation_is_applied(demo, photo, tmp_path):
    for orientation in range(2, 9):
        wanted = turned(photo[:24, :40], tmp_path / "turned.jpg", orientation)
        demo.open(tmp_path / "turned.jpg")
        assert_array_equal(demo.shown("#before")[..., :3], wanted, f"orientation {orientation}")


def test_tables_can_be_changed_and_the_page_names_what_is_in_use(demo, command, compact, soft):
    page = demo.page
    assert "most vivid" in demo.text("#meaning")
    drop(page, "soft.png")
    page.get_by_text("Original, 131×100").wait_for()
    drop(page, compact.path)
    page.get_by_text(f"with {compact.path.name}").wait_for()
    assert "vivid" not in demo.text("#meaning")
    assert_array_equal(demo.shown(), command("dilate", "soft.png", compact.path))

    # A refused file leaves the previous one in use, and in the list.
    Path("full.h5").write_bytes(b"\x89HDF\r\n\x1a\n" + bytes(99))
    drop(page, "full.h5")
    page.get_by_text("lutgen export full.h5 --format compact").wait_for()
    Path("cut.lmc").write_bytes(compact.path.read_bytes()[:-1])
    for name, message in ("soft.png", "not a compact or raw table"), ("cut.lmc", "damaged"):
        demo.open(name, "#table")
        assert message in demo.text("#table-error")
    demo.open("full.h5")
    assert "cannot read the file as an image" in demo.text("#picture-error")
    assert page.input_value("#picture-list") == "soft.png"
    assert page.input_value("#table-list") == compact.path.name

    demo.choose("Built-in", "#table-list")
    assert "most vivid" in demo.text("#meaning")
    assert not demo.text("#table-error")
    assert_array_equal(demo.shown(), command("dilate", "soft.png"))

    demo.choose("erode")
    page.goto("about:blank")
    page.go_back()
    demo.wait()
    assert demo.text("#status").startswith(f"{page.input_value('#operator')}: 300×280")
    assert page.input_value("#picture-list") == "Class map"
    assert page.input_value("#picture") == page.input_value("#table") == ""


def test_a_learned_table_uses_its_own_threshold(demo, command, built, soft):
    table = built(order="learned", foreground="orangered", background="gray,navy,white,black")
    lutgen.export(table, "learned.lmc", size=18)
    demo.open("soft.png")
    demo.open("learned.lmc", "#table")
    for operator in "remove", "select":
        demo.choose(operator)
        wanted = command(operator, "soft.png", "learned.lmc", options="")
        assert_array_equal(demo.saved(), wanted)
    assert wanted.any()
    assert demo.page.is_hidden("#above")


def test_a_large_image_opens_at_full_size_and_slow_work_can_be_abandoned(
    demo, own_table, photo, tmp_path
):
    page = demo.page
    large = np.tile(photo, (3, 9, 1))
    Image.fromarray(large).save(tmp_path / "large.png", compress_level=1)
    demo.open(tmp_path / "large.png")
    wanted = {
        "#before": large,
        "#apart": cv2.dilate(large, lm.disk(4)),
        "#after": lm.dilation(large, lm.disk(4), order=own_table),
    }

    def check_views(across, down):
        for canvas, image in wanted.items():
            shown = demo.shown(canvas)[..., :3]
            height, width = shown.shape[:2]
            assert demo.box(canvas)["width"] == width
            left, top = (2070 - width + 1) // 2 + across, (768 - height + 1) // 2 + down
            assert_array_equal(shown, image[top : top + height, left : left + width])

    check_views(0, 0)
    box = demo.box("#after")
    page.mouse.move(box["x"] + 150, box["y"] + 150)
    page.mouse.down()
    page.mouse.move(box["x"] + 50, box["y"] + 120)
    page.mouse.up()
    page.evaluate("new Promise(requestAnimationFrame)")
    check_views(100, 30)

    # The page answers while it works, which it could not do without a worker.
    page.fill("#radius", "25")
    page.select_option("#operator", "median")
    assert page.get_attribute("#views", "aria-busy") == "true"
    assert page.is_disabled("#save")
    demo.choose("stretch")
    assert demo.text("#status").startswith("stretch: 2070×768")


def test_the_layout_on_a_tablet_and_a_phone(demo, tmp_path):
    page = demo.page
    for width in 820, 390:
        page.set_viewport_size({"width": width, "height": 720})
        for one, other in itertools.pairwise(map(demo.box, ["#before", "#apart", "#after"])):
            assert one["width"] == pytest.approx(other["width"], abs=0.1)
            assert one["height"] == pytest.approx(other["height"], abs=0.1)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    for operator, slider in ("remove", "#grow"), ("dilate", "#radius"):
        demo.choose(operator)
        assert all(map(demo.is_on_screen, ["#picture-list", "#operator", slider, "#after"]))
    for control in page.locator("select, button, label:has(input)").filter(visible=True).all():
        assert control.bounding_box()["height"] >= 44

    (tmp_path / "notes.txt").write_text("not an image")
    page.evaluate("scrollTo(0, 9999)")
    drop(page, tmp_path / "notes.txt")
    page.wait_for_selector("#picture-error")
    assert demo.is_on_screen("#picture-error")
    assert 0 < demo.box("#picture-error")["y"] - demo.box("#picture-list")["y"] < 60


def test_firefox_equals_the_command(program, command, soft, photo, tmp_path):
    turned(photo[:24, :40], "turned.jpg", 7)
    with firefox.started(program("firefox-esr", "firefox"), tmp_path) as page:

        def wait():
            firefox.wait_until(
                lambda: page.evaluate(f"!!document.querySelector({json.dumps(IDLE)})")
            )

        def saved(name, operator):
            page.choose_file("#picture", tmp_path / name)
            page.click(f"#operator option:nth-child({operators.index(operator) + 1})")
            wait()
            page.click("#save")
            path = tmp_path / f"{operator}.png"
            firefox.wait_until(lambda: path.exists() and b"IEND" in path.read_bytes()[-8:])
            return Image.open(path)

        page.command("Navigate", url=PAGE)
        wait()
        operators = page.evaluate("[...document.querySelector('#operator')].map(one => one.value)")
        for name, operator in ("turned.jpg", "close"), ("soft.png", "fill"), ("soft.png", "dilate"):
            wanted = command(operator, name)
            assert_array_equal(saved(name, operator), wanted, operator)
        page.evaluate(ISOLATE)
        assert_allclose(rgb_of(page.screenshot("#after")), over_white(wanted), atol=1.5)


def test_no_generated_file_is_older_than_its_sources():
    subprocess.run([sys.executable, ROOT / "scripts" / "build_web.py", "--check"], check=True)


@pytest.mark.filterwarnings("ignore::lutgen.Notice")
def test_the_shader_equals_the_runtime(
    browser, built, own_table, compact, table, hald, photo, tmp_path
):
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
    assert browser.input_value("#picture").endswith("a.png")
    (tmp_path / "panel.icc").write_bytes(table_profile())
    lutgen.export(built(icc=tmp_path / "panel.icc"), tmp_path / "device.lmc", size=18)
    device = lm.load(tmp_path / "device.lmc")
    content = device.path.read_bytes()
    assert content[8] == 3
    (tmp_path / "later.lmc").write_bytes(content[:8] + b"\5" + content[9:])
    browser.set_input_files("#table", tmp_path / "later.lmc")
    browser.get_by_text("versions 1 to 4, not 5").wait_for()
    for path, order in (device.path, device), (compact.path, compact), (hald, table):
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
