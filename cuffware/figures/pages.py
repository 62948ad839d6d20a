"""Sets text, tables and charts on A4 pages, from the top down. Lengths are in points."""

import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from cuffware.figures.canvas import GREY
from cuffware.figures.fonts import Fonts

_WIDTH, _HEIGHT, _MARGIN = 595.0, 842.0, 48.0
_LAST_LINE = _HEIGHT - _MARGIN - 14  # The footer goes below it.
_LEADING, _GUTTER, _ROW_PADDING = 1.4, 10.0, 2.0
_LEAST_TABLE = 70.0  # so that a heading is never the last thing on its page
_MOST_LINES = 50  # A taller row would not fit on a page, so it is cut in two.
_RIGHT_TO_LEFT = "\u200f"  # It begins each line of an Arabic or Hebrew paragraph.
MEASURE = _WIDTH - 2 * _MARGIN


@dataclass(frozen=True, slots=True)
class Style:
    size: float = 8.5
    bold: bool = False
    colour: str = "black"


BODY, BOLD, SMALL = Style(), Style(bold=True), Style(7.5, colour=GREY)
_FAINT = "#d8d8d8"
_HEADING = Style(11, bold=True)
Cell = str | tuple[str, Style]


@dataclass(frozen=True, slots=True)
class TableColumn:
    name: str
    width: float
    right: bool = False


@dataclass(slots=True)
class _Page:
    texts: list[tuple[float, float, str, FontProperties, str]] = field(default_factory=list)
    rules: list[tuple[float, str]] = field(default_factory=list)
    """The height of each, and its colour."""
    figure: Figure | None = None


class Pages:
    def __init__(self, fonts: Fonts) -> None:
        self._fonts = fonts
        self._pages = [_Page()]
        self._y = _MARGIN
        self._font = cache(self._make_font)
        self._width = cache(self._measure)

    def paragraph(self, text: str, style: Style = BODY, *, after: float = 3) -> None:
        lines = self._wrapped(text, style, MEASURE)
        self._make_room(len(lines) * style.size * _LEADING)
        self._y = self._set(lines, style, _MARGIN, MEASURE) + after

    def heading(self, text: str) -> None:
        self._y += 10
        self._make_room(_LEAST_TABLE)
        self.paragraph(text, _HEADING)

    def table(self, columns: Sequence[TableColumn], rows: Iterable[Sequence[Cell]]) -> None:
        """It runs on to further pages, and repeats its header on each."""
        self._header(columns)
        for row in rows:
            self._row(columns, row, _FAINT)
        self._y += 4

    def chart(self, height: float, *, inset: float) -> Axes:
        """`inset` leaves room at the left for its labels."""
        self._make_room(height)
        self._y += height
        page = self._pages[-1]
        page.figure = page.figure or _blank()
        left, width = (_MARGIN + inset) / _WIDTH, (MEASURE - inset) / _WIDTH
        return page.figure.add_axes((left, 1 - self._y / _HEIGHT, width, height / _HEIGHT))

    def skip(self, height: float) -> None:
        self._y += height

    def as_pdf(self, title: str, footer: str) -> bytes:
        content, written = io.BytesIO(), list(self._pages)
        with PdfPages(content, metadata={"Title": title, "Creator": "cuffware"}) as pdf:
            for number, page in enumerate(written, 1):
                self._pages, self._y = [page], _LAST_LINE + 10
                lines = [f"{title}. Page {number} of {len(written)}.", footer]
                wrapped = [part for line in lines for part in self._wrapped(line, SMALL, MEASURE)]
                self._set(wrapped, SMALL, _MARGIN, MEASURE)
                pdf.savefig(_drawn(page), dpi=200)
        return content.getvalue()

    def _header(self, columns: Sequence[TableColumn]) -> None:
        self._row(columns, [(column.name, BOLD) for column in columns], "black")

    def _row(self, columns: Sequence[TableColumn], row: Sequence[Cell], rule: str) -> None:
        cells = [(cell, BODY) if isinstance(cell, str) else cell for cell in row]
        blocks = [
            (self._wrapped(text, style, column.width - _GUTTER), style)
            for column, (text, style) in zip(columns, cells, strict=True)
        ]
        for start in range(0, max(len(lines) for lines, _ in blocks), _MOST_LINES):
            part = [(lines[start : start + _MOST_LINES], style) for lines, style in blocks]
            self._set_row(columns, part, rule)

    def _set_row(
        self, columns: Sequence[TableColumn], blocks: Sequence[tuple[list[str], Style]], rule: str
    ) -> None:
        height = max(len(lines) * style.size * _LEADING for lines, style in blocks) + _ROW_PADDING
        if self._make_room(height):
            self._header(columns)
        x = _MARGIN
        for column, (lines, style) in zip(columns, blocks, strict=True):
            self._set(lines, style, x, column.width - _GUTTER, right=column.right)
            x += column.width
        self._y += height
        self._pages[-1].rules.append((self._y - _ROW_PADDING / 2, rule))

    def _make_room(self, height: float) -> bool:
        """Whether that took a new page."""
        if full := self._y + height > _LAST_LINE:
            self._pages.append(_Page())
            self._y = _MARGIN
        return full

    def _set(
        self, lines: Sequence[str], style: Style, x: float, width: float, *, right: bool = False
    ) -> float:
        y = self._y
        for line in lines:
            flush_right = right or line.startswith(_RIGHT_TO_LEFT)
            left = x + width - self._width(line, style) if flush_right else x
            self._pages[-1].texts.append(
                (left, y + style.size, line, self._font(style), style.colour)
            )
            y += style.size * _LEADING
        return y

    def _wrapped(self, text: str, style: Style, width: float) -> list[str]:
        """The text's own line breaks stay."""
        return [line for part in text.splitlines() for line in self._filled(part, style, width)]

    def _filled(self, text: str, style: Style, width: float) -> list[str]:
        lines, used = list[str](), width
        for word in self._words(self._fonts.drawable(text), style, width):
            if not lines or used + self._width(word, style) > width:
                lines.append("")
                used = 0
            lines[-1] += word
            used += self._width(word, style)
        mark = _RIGHT_TO_LEFT * _runs_right_to_left(text)
        return [mark + line.strip() for line in lines] or [""]

    def _words(self, text: str, style: Style, width: float) -> Iterator[str]:
        """Each with the space before it. One that is wider than the line comes letter by letter."""
        for word in re.findall(r" ?[^ ]+", text):
            yield from word if self._width(word, style) > width else (word,)

    def _make_font(self, style: Style) -> FontProperties:
        if style.bold:  # Only our own words are, and another font may have no bold.
            return FontProperties(family=[self._fonts.families[0]], size=style.size, weight="bold")
        return FontProperties(family=list(self._fonts.families), size=style.size)

    def _measure(self, text: str, style: Style) -> float:
        return TextToPath().get_text_width_height_descent(text, self._font(style), False)[0]


class _Texts(Artist):
    """All of a page's words as one artist, which draws many times faster than a Text for each."""

    def __init__(self, page: _Page) -> None:
        super().__init__()
        self._page = page

    def draw(self, renderer: RendererBase) -> None:
        pen = renderer.new_gc()
        for x, y, text, font, colour in self._page.texts:
            pen.set_foreground(colour)
            renderer.draw_text(pen, x, _HEIGHT - y, text, font, 0)
        pen.restore()


def _runs_right_to_left(paragraph: str) -> bool:
    """Its first letter decides, as in Unicode's bidirectional algorithm."""
    classes = map(unicodedata.bidirectional, paragraph)
    return next((each for each in classes if each in ("L", "R", "AL")), "L") != "L"


def _blank() -> Figure:
    return Figure(figsize=(_WIDTH / 72, _HEIGHT / 72))


def _drawn(page: _Page) -> Figure:
    figure = page.figure or _blank()
    ends = (_MARGIN / _WIDTH, 1 - _MARGIN / _WIDTH)
    rules = [[(x, 1 - y / _HEIGHT) for x in ends] for y, _ in page.rules]
    colours = [colour for _, colour in page.rules]
    figure.add_artist(LineCollection(rules, linewidths=0.5, colors=colours))
    figure.add_artist(_Texts(page))
    return figure
