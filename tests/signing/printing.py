"""Printing a report from Chromium, and finding in the PDF what the paper has cut.

Tiny labels are pinned to the top and the bottom of every table, row and figure. They take no room, and the PDF's text
says which page each fell on.
"""

import io
import os
import re
import shutil
from collections import defaultdict
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

PAPERS = {"A4": (210, 297), "Letter": (215.9, 279.4)}
"""In mm."""
MARGIN = 16
FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
FLAGS += ["--disable-component-update", "--disable-sync"]

MEASURE_AND_LABEL = """() => {
    const right = document.documentElement.clientWidth + 0.5;
    const name = one => one.tagName.toLowerCase() + " " + one.textContent.trim().replace(/\\s+/g, " ").slice(0, 50);
    const overflows = one => one.getBoundingClientRect().right > right || one.scrollWidth > one.clientWidth + 1;
    const wide = [...document.querySelectorAll("table, th, td, figure, img, pre, p, li, h1, h2, h3")].filter(overflows);
    const pieces = [...document.querySelectorAll("#first-page, table, tbody tr, figure")].map(one => ({
        one, name: name(one), tag: one.id || one.tagName, height: one.getBoundingClientRect().height,
    }));
    const pin = (holder, text, where) => {
        const label = document.createElement("i");
        label.textContent = text;
        label.style.cssText = `position: absolute; left: 0; ${where}: 2px; font: 1px/1 Arial; white-space: nowrap`;
        holder.style.position = "relative";
        holder.append(label);
    };
    pieces.forEach(({one, tag}, i) => {
        const cells = one.querySelectorAll("caption, th, td"), inCells = tag == "TABLE" || tag == "TR";
        pin(inCells ? cells[0] : one, `@T${i}@`, "top");
        pin(inCells ? cells[cells.length - 1] : one, `@B${i}@`, "bottom");
        if (one.tHead) pin(one.tHead.rows[0].cells[0], `@H${i}@`, "bottom");
    });
    return {wide: wide.map(name), pieces: pieces.map(({one, ...piece}) => piece)};
}"""


@contextmanager
def chromium():
    """Skips the test on a machine without it, unless PIPESOIL_REQUIRE_BROWSER is set."""
    names = (os.environ.get("PIPESOIL_CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("PIPESOIL_REQUIRE_BROWSER") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield browser
        browser.close()


def printed(browser, html, paper):
    """What is cut, in words; the text of each page; and the PDF."""
    width, height = ((size - 2 * MARGIN) * 96 / 25.4 for size in PAPERS[paper])
    page = browser.new_page(viewport={"width": int(width), "height": int(height)})
    try:
        page.emulate_media(media="print")
        page.set_content(html)
        found = page.evaluate(MEASURE_AND_LABEL)
        pdf = page.pdf(format=paper, prefer_css_page_size=True, print_background=True)
    finally:
        page.close()
    sheets = PdfReader(io.BytesIO(pdf)).pages
    assert [float(size) * 25.4 / 72 for size in sheets[0].mediabox[2:]] == pytest.approx(PAPERS[paper], abs=1)
    texts = [sheet.extract_text() for sheet in sheets]
    cuts = [f"past the right edge: {name}" for name in found["wide"]]
    return [*cuts, *_across_pages(found["pieces"], texts, height)], texts, pdf


def _across_pages(pieces, texts, page_height):
    pages = defaultdict(list)
    for number, text in enumerate(texts):
        for end, piece in re.findall(r"@([TBH])(\d+)@", re.sub(r"\s", "", text)):
            pages[end, int(piece)].append(number)
    for i, piece in enumerate(pieces):
        if not (pages["T", i] and pages["B", i]):
            yield f"not printed: {piece['name']}"
            continue
        first, last = pages["T", i][0], pages["B", i][-1]
        if piece["tag"] == "first-page" and last > 0:
            yield "the first page runs over"
        elif piece["tag"] == "TABLE" and piece["height"] > page_height:
            if pages["H", i] != list(range(first, last + 1)):
                yield f"heading not repeated: {piece['name']}"
        elif first != last:
            yield f"across pages: {piece['name']}"
