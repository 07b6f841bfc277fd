"""Consoles and fonts that lack a character."""

import io
import re
import sys
import warnings
from pathlib import Path

import pytest
from matplotlib import font_manager

from pipesoil.display import drawing, terminal
from pipesoil.display.parts import TextTable
from pipesoil.display.spelling import spelled

ROOT = Path(__file__).parents[2]
ENCODINGS = ["ascii", "cp1252", "cp437", "cp1251"]


@pytest.fixture(scope="module")
def our_characters():
    packages = ("pipesoil", "studies", "fem", "meshes", "montecarlo")
    paths = (path for top in packages for path in (ROOT / top).rglob("*") if path.suffix in (".py", ".toml", ".csv"))
    found = {character for path in paths for character in path.read_text("utf-8") if not character.isascii()}
    assert found > set("σ≥×₁")
    return sorted(found | set("─━│┼╭╸╺…"))  # those of rich


def printed(monkeypatch, encoding, action):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        patch.setattr(sys, "stderr", stream)
        action()
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_character_of_the_source_has_a_spelling(monkeypatch, our_characters, encoding):
    def say_and_print():
        terminal.say("\n".join(our_characters))
        terminal.allow_any_encoding()
        print(*our_characters, sep="\n", file=sys.stdout)  # noqa: T201

    lines = printed(monkeypatch, encoding, say_and_print).splitlines()
    assert len(lines) == 2 * len(our_characters)
    assert [line for line in lines if not line or re.search(r"\?|U\+", line)] == []


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("σ₁ ≥ 2×10⁻¹² kN·m", "sigma_1 >= 2x10^-12 kN*m"),
        ("Δσ, λ, x̄, 1½", "Delta sigma, lambda, x-bar, 1 1/2"),
        ("Щебінь, ІГЕ №2", "Shchebin', IGE No.2"),
        ("Łódź, Straße, Αθήνα", "Lodz, Strasse, Athina"),
        ("黄土 رمل 🙂", "[CJK HuangTu] [Arabic reh meem lam] [slightly smiling face]"),
    ],
)
def test_spellings(text, plain):
    assert spelled(text, str.isascii) == plain


def test_any_character_at_all_is_spelled_in_ascii():
    assert spelled("".join(map(chr, range(0x20000))), str.isascii).isascii()


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_columns_stay_in_line(monkeypatch, encoding):
    table = TextTable("", ("Name", "σ, MPa", "β"), [("Лес 黄土", "1", "≥4"), ("Sand", "10⁻⁶", "5")])
    lines = printed(monkeypatch, encoding, lambda: terminal.show_table(table)).strip().splitlines()
    assert (len(lines), len(set(map(len, lines)))) == (4, 1)
    assert ("Лес" if encoding == "cp1251" else "Les") in lines[2]


def drawn(text):
    """The axes of a figure with this text in each place. matplotlib warns of every box that it draws."""
    with drawing.style(), warnings.catch_warnings():
        warnings.simplefilter("error")
        figure, ax = drawing.single(3)
        ax.barh([0], [1], label=text)
        ax.set_yticks([0], [text])
        ax.set_title(text, weight="bold")
        drawing.png(figure)
    return ax


def test_a_figure_takes_another_font_where_there_is_one():
    # Of the fonts that come with matplotlib, DejaVu Sans lacks this letter and STIX has it.
    assert not font_manager.get_font(font_manager.findfont("DejaVu Sans")).get_char_index(ord("の"))
    (label,) = drawn("の").get_yticklabels()
    assert (label.get_text(), len(label.get_fontfamily())) == ("の", 2)


def test_a_figure_spells_what_no_font_has():
    ax = drawn("σ 黄土 رمل \U0010fffd")
    texts = [ax.title, *ax.get_yticklabels(), *ax.figure.legends[0].get_texts()]
    assert [(text.get_text()[0], text.get_text()[-10:]) for text in texts] == [("σ", "[U+10FFFD]")] * 3
