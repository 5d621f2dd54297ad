"""The reports, opened in Chromium: the one on the PATH, or the one that CHROMIUM names."""

import json
import os
import shutil
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect, sync_playwright

QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
SMALL_FLUTTER = ("flutter/flutter-euler", "n=10", "duration=60")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        path = os.environ.get("CHROMIUM") or shutil.which("chromium")
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a copy of a folder's report with nothing beside it. It may ask for nothing, and must not complain."""
    troubles = []

    def open_report(folder, **options):
        alone = shutil.copy(folder / "report.html", tmp_path / "alone.html")
        page = browser.new_page(offline=True, **options)
        page.on("console", lambda message: troubles.append(message.text))
        page.on("pageerror", troubles.append)
        page.on("dialog", troubles.append)
        page.on("request", lambda asked: asked.url.startswith(("data:", alone.as_uri())) or troubles.append(asked))
        page.goto(alone.as_uri())
        return page

    yield open_report
    assert not troubles


def coloured_part(page, element):
    """The part of an element's pixels that are not white, grey or black."""
    return page.evaluate(
        """async (bytes) => {
            const image = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
            const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
            context.drawImage(image, 0, 0);
            const { data } = context.getImageData(0, 0, image.width, image.height);
            let count = 0;
            for (let at = 0; at < data.length; at += 4) {
                const channels = data.slice(at, at + 3);
                count += Math.max(...channels) - Math.min(...channels) > 60;
            }
            return (4 * count) / data.length;
        }""",
        list(element.screenshot()),
    )


def assert_drawn(page, folder, index, least):
    figures = page.locator("figure > svg, .screen").all()
    assert len(figures) >= least
    assert all(coloured_part(page, figure) > 0.001 for figure in figures)
    listed = [file for file in json.loads((folder / index).read_text())["files"] if file.endswith(".svg")]
    assert {link.get_attribute("href") for link in page.locator("a.file").all()} <= set(listed)
    assert page.locator("a.file").count() == len(figures)
    assert all(ElementTree.parse(folder / file).getroot().tag.endswith("}svg") for file in listed)


def test_a_coupled_run_shows_its_fields_histories_and_costs(tenon, visit):
    folder = tenon(*SMALL_FLUTTER, "coupling.scheme=Subiterated")
    page = visit(folder)
    assert_drawn(page, folder, "summary.json", 8)
    for words in ("The phase plane of w", "The spectrum of w", "coupling: the residual", "deflected", "AleEuler"):
        expect(page.locator("body")).to_contain_text(words)


@pytest.mark.parametrize("case", [SMALL_FLUTTER, ("motion/mesh-bulge",), ("coupling/elastic-tube",)])
def test_the_slider_and_the_button_change_the_picture(tenon, visit, case):
    page = visit(tenon(*case))
    for film in page.locator(".film").all():
        pictures = set()
        for place in ("3", "10", "17"):
            film.get_by_label("time").fill(place)
            pictures.add(picture(film))
        assert len(pictures) == 3
        film.get_by_role("button", name="Play").click()
        expect(film.get_by_label("time")).not_to_have_value("17")
        film.get_by_role("button", name="Pause").click()


def picture(film):
    """The lower part of what a film shows, so that a new title alone is no change."""
    box = film.locator(".screen")
    box.scroll_into_view_if_needed()
    frame = box.bounding_box()
    return film.page.screenshot(
        clip={**frame, "y": frame["y"] + 0.2 * frame["height"], "height": 0.6 * frame["height"]}
    )


def test_the_mesh_and_the_other_quantities_come_on_request(tenon, visit):
    film = visit(tenon("convection/cavity", "n=8")).locator(".film")
    expect(film.get_by_label("time")).to_be_hidden()
    pictures = [picture(film)]
    film.get_by_label("mesh").check()
    pictures.append(picture(film))
    film.get_by_label("quantity").select_option(index=1)
    assert len({*pictures, picture(film)}) == 3


@pytest.mark.parametrize("name", ["motion/study-movers", "torsion/study-torsion"])
def test_a_study_shows_its_table_and_its_plots(tenon, visit, name):
    folder = tenon(name)
    page = visit(folder)
    assert_drawn(page, folder, "study.json", 2)
    assert page.locator("table").first.locator("tr").count() == len((folder / "table.csv").read_text().splitlines())


def test_a_phone_needs_no_sideways_scrolling_and_no_script(tenon, visit):
    page = visit(tenon(*SMALL_FLUTTER), viewport={"width": 375, "height": 700}, java_script_enabled=False)
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert [film.locator("[data-shot]:visible").count() for film in page.locator(".film").all()] == [1, 1]


def test_a_failed_run_shows_why_and_its_words_stay_text(tenon, visit):
    words = "</title><img src=x onerror=alert(1)> & ]]>"
    folder = tenon(
        "motion/mesh-bulge",
        "height=1.5",
        "fields.box.mover=Rbf",
        f"title={json.dumps(words)}",
        f'results={{ {json.dumps(words)}: Min(of: "quality", on: "box") }}',
        "expect={}",
        status=3,
    )
    page = visit(folder)
    assert page.title() == words
    expect(page.locator(".notice")).to_contain_text("inverted")
    assert_drawn(page, folder, "summary.json", 4)


def test_a_large_and_noisy_run_has_a_small_report(tenon, visit):
    noise = "2 + sin(1e7 * x * y)"
    folder = tenon(
        "flow/shock-tube",
        "fields.gas.mesh=Rectangle(size: (1, 1), cells: (400, 400))",
        f'fields.gas.solver.initial=(density: "{noise}", velocity: (0, 0), pressure: "{noise}")',
        "time=(end: 2e-3, step: 1e-4)",
    )
    assert (folder / "report.html").stat().st_size < 4.5e6
    assert int(visit(folder).get_by_label("time").get_attribute("max")) >= 2
