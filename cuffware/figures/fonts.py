"""Fonts for users' own words, which may be in any script."""

import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_FIRST = "DejaVu Sans"  # It comes with matplotlib, and has Latin, Greek, Cyrillic and more.
_MOST_NAMED = 8


@dataclass(frozen=True, slots=True)
class Fonts:
    families: tuple[str, ...]
    missing: frozenset[str]
    warnings: tuple[str, ...]

    def drawable(self, text: str) -> str:
        """On one line, with a mark for each letter that no font has."""
        return "".join("\ufffd" if char in self.missing else char for char in _one_line(text))


def fonts_for(texts: Iterable[str]) -> Fonts:
    """Our own font, then those of this machine that have letters which it lacks."""
    letters = set(_one_line("".join({char for text in texts for char in text})))
    families = [_FIRST]
    missing = _lacking(FT2Font(font_manager.findfont(_FIRST)), letters)
    for path, font in _installed() if missing else ():
        if missing and (left := _lacking(font, missing)) != missing:
            font_manager.fontManager.addfont(path)  # Its list may be older than the font.
            families.append(font.family_name)
            missing = left
    warnings = []
    if missing:
        warnings.append(
            f"No installed font has {' '.join(sorted(missing)[:_MOST_NAMED])}, so a mark stands in "
            "for each such letter. Install one, such as fonts-noto-cjk or fonts-noto-core."
        )
    return Fonts(tuple(families), frozenset(missing), tuple(warnings))


def _one_line(text: str) -> str:
    """Joiners stay, for some scripts are spelled with them."""
    return "".join(char if char.isprintable() or char in "\u200c\u200d" else " " for char in text)


def _lacking(font: FT2Font, letters: set[str]) -> set[str]:
    visible = (char for char in letters if unicodedata.category(char) != "Cf")
    return {char for char in visible if not font.get_char_index(ord(char))}


def _installed() -> Iterator[tuple[str, FT2Font]]:
    """Upright outline fonts, those without serifs first."""
    paths = font_manager.findSystemFonts()
    for path in sorted(paths, key=lambda path: ("sans" not in path.lower(), path)):
        with suppress(OSError, RuntimeError):  # not a font that FreeType reads
            font = FT2Font(path)
            plain = font.style_name in ("Regular", "Book", "Normal", "Medium")
            if plain and font.scalable and "lastresort" not in font.postscript_name.lower():
                yield path, font
