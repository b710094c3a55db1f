"""A board, with a chance on some of its places. One file, with no script and nothing to fetch."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import pairwise
from typing import NamedTuple, TextIO

from battlecalc.drawing import Drawing, Point, Region
from battlecalc.text import printable

SCALE = (
    (0.01, "fde725", "under 1%"),
    (0.25, "7ad151", "1 to 25%"),
    (0.50, "22a884", "25 to 50%"),
    (0.75, "2a788e", "50 to 75%"),
    (0.95, "414487", "75 to 95%"),
    (2.00, "440154", "95% or more"),
)
"""Viridis, which darkens evenly, and so reads without telling its hues apart."""

SEA, UNOWNED, MUTING = "e6eef5", "a0a0a0", 0.78
DETAIL = 2_500
"""Outlines keep about so many steps across the board."""


class Mark(NamedTuple):
    chance: float
    label: str
    tooltip: Sequence[str]


def write_board(
    drawing: Drawing, marks: Mapping[str, Mark], title: str, caption: str, out: TextIO
) -> None:
    width, height = drawing.width, drawing.height
    # The text must fit the legend's line, and a crowded board's places.
    em = width / 75
    font = min(1.5 * em, 0.14 * (width * height / len(drawing.regions)) ** 0.5)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height + 7 * em:.0f}" '
        f'font-family="sans-serif" font-size="{font:.1f}" stroke-linejoin="round" role="img">',
        f"<title>{_text(title)}</title>",
        '<rect width="100%" height="100%" fill="#fff"/>',
        f'<g stroke="#777" stroke-width="{width / 2000:.2f}">',
        *_regions(drawing, marks),
        '</g><g text-anchor="middle" pointer-events="none">',
        *_labels(drawing, marks, font),
        f'</g><g transform="translate({em:.0f} {height})" font-size="{em:.1f}">',
        *_legend(title, caption, em),
        "</g></svg>",
    ]
    out.write("\n".join(lines) + "\n")


def _regions(drawing: Drawing, marks: Mapping[str, Mark]) -> Iterator[str]:
    """The sea comes first, since its outlines have no holes for islands."""
    step = max(1, drawing.width // DETAIL)
    for name, region in sorted(drawing.regions.items(), key=lambda item: not item[1].water):
        mark = marks.get(name)
        owner = name if region.water else f"{name} ({region.owner})"
        tooltip = "\n".join(map(_text, [owner, *(mark.tooltip if mark else ())]))
        path = "".join([_path(outline, step) for outline in region.outlines])
        fill = next(hue for top, hue, _ in SCALE if mark.chance < top) if mark else _muted(region)
        edge = ' stroke="#fff"' if mark else ""
        yield f'<path fill="#{fill}"{edge} d="{path}"><title>{tooltip}</title></path>'


def _muted(region: Region) -> str:
    if region.water:
        return SEA
    parts = bytes.fromhex(region.colour or UNOWNED)
    return bytes([round(part + MUTING * (240 - part)) for part in parts]).hex()


def _path(outline: Sequence[Point], step: int) -> str:
    """Maps follow every pixel, so points within a step of the last are left out."""
    kept = [outline[0]]
    for x, y in outline:
        if abs(x - kept[-1][0]) + abs(y - kept[-1][1]) > step:
            kept.append((x, y))
    moves = [f"{b[0] - a[0]} {b[1] - a[1]}" for a, b in pairwise(kept)]
    return f"M{kept[0][0]} {kept[0][1]}l{' '.join(moves) or '0 0'}z".replace(" -", "-")


def _labels(drawing: Drawing, marks: Mapping[str, Mark], font: float) -> Iterator[str]:
    halo = f'stroke="#fff" stroke-width="{font / 3.5:.1f}" paint-order="stroke"'
    for name, region in drawing.regions.items():
        x, y = region.centre
        x = round(min(max(x, 2 * font), drawing.width - 2 * font))
        if name in marks:
            label = _text(marks[name].label)
            yield f'<text x="{x}" y="{y}" font-weight="bold" {halo}>{label}</text>'
        # On a small board there is room for every name.
        if name in marks or len(drawing.regions) <= 40:
            size = f'font-size="{0.6 * font:.1f}"'
            yield f'<text x="{x}" y="{y + 0.8 * font:.0f}" {size} {halo}>{_text(name)}</text>'


def _legend(title: str, caption: str, em: float) -> Iterator[str]:
    yield f'<text y="{1.9 * em:.0f}" font-size="{1.3 * em:.1f}" font-weight="bold">'
    yield f"{_text(title)}</text>"
    for place, (_, hue, words) in enumerate(SCALE):
        x, size = 10 * em * place, f'width="{1.6 * em:.0f}" height="{1.3 * em:.0f}"'
        yield f'<rect x="{x:.0f}" y="{2.8 * em:.0f}" {size} fill="#{hue}"/>'
        yield f'<text x="{x + 2 * em:.0f}" y="{3.8 * em:.0f}">{words}</text>'
    yield f'<text y="{5.8 * em:.0f}">{_text(caption)}</text>'


def _text(text: str) -> str:
    return escape(re.sub("[\ud800-\udfff\ufffe\uffff]", "?", printable(text)), quote=False)
