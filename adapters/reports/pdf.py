"""Pages of headings, paragraphs and tables. Every string is set as text, never as markup."""

import io
import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from threading import Lock
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.ttfonts import TTFont

_FONTS = {"Text": "DejaVuSans.ttf", "Bold": "DejaVuSans-Bold.ttf", "Mono": "DejaVuSansMono.ttf"}
# Fonts that PDF readers bring along, each with a code page of the characters that it has.
_EAST_ASIAN = {"HeiseiKakuGo-W5": "cp932", "STSong-Light": "gbk", "HYGothic-Medium": "euc_kr"}
_INK, _GREY, _RULE, _SHADE, _ALERT = map(HexColor, ("#16324f", "#555555", "#c8ced6", "#eef2f6", "#a01818"))
_MARGIN, _GUTTER = 18 * mm, 6 * mm
_WIDTH = A4[0] - 2 * _MARGIN
# The library's fonts are shared by every document of a process.
_ONE_AT_A_TIME = Lock()


def _style(font: str, size: float, **more: object) -> ParagraphStyle:
    return ParagraphStyle(font, fontName=font, fontSize=size, leading=size * 1.38, **more)


_TITLE, _SUBTITLE = _style("Bold", 20, textColor=_INK), _style("Text", 12, textColor=_GREY, spaceAfter=10)
_HEADING = _style("Bold", 11.5, textColor=_INK, spaceBefore=14, spaceAfter=4)
_BODY, _NOTE = _style("Text", 9, spaceAfter=5), _style("Text", 7.5, textColor=_GREY, spaceAfter=5)
_WARNING = _style("Bold", 9, textColor=_ALERT, spaceAfter=5)
_LABEL, _KEY_FIGURE = _style("Text", 7.5, textColor=_GREY), _style("Bold", 13, textColor=_INK)
_CODE = _style("Mono", 8, leftIndent=10, spaceAfter=5)
# By font, and by whether the column holds figures.
_CELLS = {
    (font, figures): _style(font, 7.5, **colour, **({"alignment": TA_RIGHT, "rightIndent": 5} if figures else {}))
    for font, colour in (("Text", {}), ("Bold", {"textColor": _INK}))
    for figures in (False, True)
}
_FIGURE = re.compile(r"[-+]?[0-9][0-9,.]{0,30}%?|–")


@cache
def _drawable() -> frozenset[int]:
    """Registers the fonts, and gives the characters that both text fonts have."""
    fonts = {name: TTFont(name, Path(matplotlib.get_data_path(), "fonts/ttf", file)) for name, file in _FONTS.items()}
    for font in (*fonts.values(), *map(UnicodeCIDFont, _EAST_ASIAN)):
        pdfmetrics.registerFont(font)
    return frozenset(fonts["Text"].face.charToGlyph.keys() & fonts["Bold"].face.charToGlyph.keys())


def _has(font: str, character: str) -> bool:
    return unicodedata.category(character)[0] != "C" and len(character.encode(_EAST_ASIAN[font], "ignore")) == 2


class Pages:
    def __init__(self, title: str, footer: str) -> None:
        self._title, self._footer = title, footer
        self._story: list[Any] = []
        self.has_code_points, self._width = False, _WIDTH
        with _ONE_AT_A_TIME:
            self._drawable = _drawable()

    def title(self, text: str, below: str) -> None:
        self._story += [self._set(text, _TITLE), self._set(below, _SUBTITLE)]

    def heading(self, text: str, room_mm: int = 38) -> None:
        """On a new page, unless there is that much room left."""
        self._story += [platypus.CondPageBreak(room_mm * mm), self._set(text, _HEADING)]

    def text(self, *sentences: str) -> None:
        self._story.append(self._set(" ".join(filter(None, sentences)), _BODY))

    def note(self, text: str) -> None:
        self._story.append(self._set(text, _NOTE))

    def warning(self, text: str) -> None:
        self._story.append(self._set(text, _WARNING))

    def code(self, text: str) -> None:
        self._story.append(self._set(text, _CODE))

    def picture(self, png: bytes) -> None:
        self._story.append(platypus.Image(io.BytesIO(png), _WIDTH, _WIDTH, kind="proportional"))

    def table(self, columns: dict[str, int], rows: Sequence[Sequence[str]], *, headed: bool = True) -> None:
        """`columns` gives each heading its share of the width. Without headings, the first column stands out."""
        figures = [all(_FIGURE.fullmatch(row[n]) for row in rows) for n in range(len(columns))]
        cells = [[self._set(name, _CELLS["Bold", figures[n]]) for n, name in enumerate(columns)]] * headed
        for row in rows:
            fonts = ("Text" if headed or n else "Bold" for n in range(len(row)))
            cells.append(
                [self._set(text, _CELLS[font, right]) for text, font, right in zip(row, fonts, figures, strict=True)]
            )
        style = [
            ("FONTNAME", (0, 0), (-1, -1), "Text"),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LINEBELOW", (0, 0), (-1, -1), 0.4, _RULE),
            ("BACKGROUND", (0, 0), (-1, 0) if headed else (0, -1), _SHADE),
            *((side, (0, 0), (-1, -1), 3) for side in ("LEFTPADDING", "RIGHTPADDING")),
        ]
        widths = [self._width * share / sum(columns.values()) for share in columns.values()]
        self._story.append(
            platypus.Table(cells, widths, style=style, repeatRows=int(headed), splitInRow=1, spaceAfter=6)
        )

    def key_figures(self, figures: Sequence[tuple[str, str]]) -> None:
        """A band of large figures, each under its name."""
        cells = [[self._set(pair[row], style) for pair in figures] for row, style in enumerate((_LABEL, _KEY_FIGURE))]
        style = [
            ("FONTNAME", (0, 0), (-1, -1), "Text"),
            ("BACKGROUND", (0, 0), (-1, -1), _SHADE),
            ("TOPPADDING", (0, 0), (-1, 0), 7),
            ("BOTTOMPADDING", (0, 0), (-1, 0), 0),
            ("BOTTOMPADDING", (0, 1), (-1, 1), 8),
        ]
        self._story.append(
            platypus.Table(cells, [self._width / len(figures)] * len(figures), style=style, spaceAfter=8)
        )

    def side_by_side(self, *parts: Callable[[], None]) -> None:
        """Each part writes one column, which must fit a page."""
        story, whole, columns = self._story, self._width, []
        self._width = (whole - _GUTTER * (len(parts) - 1)) / len(parts)
        for part in parts:
            self._story = []
            part()
            columns += [[each for each in self._story if not isinstance(each, platypus.CondPageBreak)], ""]
        widths = [self._width, _GUTTER] * len(parts)
        sides = ((side, (0, 0), (-1, -1), 0) for side in ("LEFTPADDING", "RIGHTPADDING"))
        style = [("FONTNAME", (0, 0), (-1, -1), "Text"), ("VALIGN", (0, 0), (-1, -1), "TOP"), *sides]
        self._story, self._width = (
            [*story, platypus.Table([columns[:-1]], widths[:-1], style=style, spaceBefore=8)],
            whole,
        )

    def pdf(self) -> bytes:
        out = io.BytesIO()
        document = platypus.BaseDocTemplate(
            out, pagesize=A4, title=self._title, author="", creator="indexledger", lang="en", initialFontName="Text"
        )
        frame = platypus.Frame(_MARGIN, _MARGIN, _WIDTH, A4[1] - 2 * _MARGIN, 0, 0, 0, 0)
        document.addPageTemplates(platypus.PageTemplate(frames=[frame], onPage=self._draw_footer))
        with _ONE_AT_A_TIME:
            document.build(self._story)
        return out.getvalue()

    def _draw_footer(self, canvas: Any, document: Any) -> None:
        canvas.setFont("Text", 7)
        canvas.setFillColor(_GREY)
        canvas.drawString(_MARGIN, 11 * mm, self._footer)
        canvas.drawRightString(A4[0] - _MARGIN, 11 * mm, f"Page {document.page}")

    def _set(self, text: str, style: ParagraphStyle) -> platypus.Paragraph:
        # Han characters differ in shape between the languages, so one font serves a text as far as it can.
        han = [character for character in text if ord(character) not in self._drawable]
        fonts = sorted(_EAST_ASIAN, key=lambda font: -sum(_has(font, character) for character in han)) if han else []
        marked = ""
        for font, run in groupby(text, lambda character: self._font_for(character, fonts)):
            part = "".join(run)
            marked += f'<font name="{font}">{escape(part)}</font>' if font else escape("".join(map(self._shown, part)))
        return platypus.Paragraph(marked.replace("\n", "<br/>"), style)

    def _font_for(self, character: str, fonts: Sequence[str]) -> str | None:
        return None if ord(character) in self._drawable else next((f for f in fonts if _has(f, character)), None)

    def _shown(self, character: str) -> str:
        """What would come out blank, or from right to left the wrong way round, is named instead."""
        if character in "\n\t\r":
            return character
        is_left_to_right = unicodedata.bidirectional(character) not in ("R", "AL")
        if ord(character) in self._drawable and is_left_to_right and unicodedata.category(character)[0] != "C":
            return character
        self.has_code_points = True
        return f"[U+{ord(character):04X}]"
