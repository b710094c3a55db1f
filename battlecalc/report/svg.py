"""A board, with a chance on some of its places. One file, with no script and nothing to fetch."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from itertools import pairwise
from math import inf
from typing import NamedTuple, TextIO

from battlecalc.drawing import Drawing, Point, Region
from battlecalc.report.labels import Box, spread_out
from battlecalc.text import printable


class Band(NamedTuple):
    """The colour of the chances below some limit."""

    below: float
    colour: str
    words: str


SCALE = (
    Band(0.01, "fee5d9", "under 1%"),
    Band(0.25, "fcbba1", "1 to 25%"),
    Band(0.50, "fc9272", "25 to 50%"),
    Band(0.75, "fb6a4a", "50 to 75%"),
    Band(0.95, "de2d26", "75 to 95%"),
    Band(inf, "a50f15", "95% or more"),
)
"""ColorBrewer's reds, which darken evenly, and so read without telling hues apart."""

DARK = 0.75
"""From this chance on, a place is so dark that its border must be white."""

SEA, UNOWNED = "e6eef5", "a0a0a0"

PALEST_GREY, MUTING = 240, 0.8
"""Land with no mark is moved so much of the way to that grey, so that the marks stand out."""

CAPTION_TOP, CAPTION_LINE = 7.4, 1.3
"""In ems: where the caption begins, below the title and two rows of keys; and each line of it."""

SHRINK = 0.8
"""Labels that find no room are tried again at this share of their size."""

DETAIL = 2_500
"""Outlines keep about so many steps across the picture."""

EMS_ACROSS = 64
"""The picture is so many times as wide as its text is high, which reads well at 800 pixels."""

LETTER = 0.62
"""The width of a letter, as a share of its height. It is generous, since fonts differ."""

NAME_SIZE = 0.8
"""The size of a place's name, beside that of its figure."""

MARGIN, LEAST_SHARE, TALLEST = 0.06, 0.2, 0.75
"""The crop's margin, its least share of the board's width, and its greatest height to width."""

SMALLEST_LABEL, LARGEST_LABEL, LABELS_A_PLACE = 0.75, 1.5, 7
"""A figure's least and greatest size in ems, and how many would span a middling place."""

FEW_REGIONS = 40
"""On a board of no more places than this, there is room for every name."""


class Mark(NamedTuple):
    chance: float
    label: str
    tooltip: Sequence[str]
    can_be_taken: bool = True
    is_opened: bool = False


def write_board(
    drawing: Drawing, marks: Mapping[str, Mark], title: str, caption: Sequence[str], out: TextIO
) -> None:
    """The marks come in order of importance, which is the order in which labels find room."""
    marks = {name: mark for name, mark in marks.items() if name in drawing.regions}
    frame = _crop(drawing, [drawing.regions[name] for name in marks])
    regions = {}
    for name, region in drawing.regions.items():
        if _bounds([region]).overlaps(frame):
            regions[name] = region
    em = frame.width / EMS_ACROSS
    height = frame.height + (CAPTION_TOP + CAPTION_LINE * len(caption)) * em
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {frame.width:.0f} {height:.0f}" '
        f'font-family="sans-serif" stroke-linejoin="round" role="img">',
        f"<title>{_text(title)}</title>",
        _stripes(em),
        '<rect width="100%" height="100%" fill="#fff"/>',
        *_board(regions, marks, frame),
        f'</g></svg><g transform="translate({em:.0f} {frame.height:.0f})" '
        f'font-size="{0.9 * em:.1f}">',
        *_legend(title, caption, em, any(mark.is_opened for mark in marks.values())),
        "</g></svg>",
    ]
    out.write("\n".join(lines) + "\n")


def _board(regions: Mapping[str, Region], marks: Mapping[str, Mark], frame: Box) -> Iterator[str]:
    """An inner picture, which cuts the places off at the frame. The caller closes its tags."""
    size = f'width="{frame.width:.0f}" height="{frame.height:.0f}"'
    view = f"{frame.left:.0f} {frame.top:.0f} {frame.width:.0f} {frame.height:.0f}"
    em = frame.width / EMS_ACROSS
    yield f'<svg {size} viewBox="{view}"><g stroke="#999" stroke-width="{em / 25:.2f}">'
    yield from _regions(regions, marks, frame)
    yield '</g><g text-anchor="middle" pointer-events="none">'
    yield from _labels(regions, marks, frame)


def _bounds(regions: Sequence[Region]) -> Box:
    points = []
    for region in regions:
        points.append(region.centre)
        for outline in region.outlines:
            points += outline
    xs, ys = zip(*points, strict=True)
    left, right, top, bottom = min(xs), max(xs), min(ys), max(ys)
    return Box((left + right) / 2, (top + bottom) / 2, right - left, bottom - top)


def _crop(drawing: Drawing, marked: Sequence[Region]) -> Box:
    """The part of the board that has the marked places, with enough round them to be known."""
    board = Box(drawing.width / 2, drawing.height / 2, drawing.width, drawing.height)
    if not marked:
        return board
    bounds = _bounds(marked)
    margin = MARGIN * max(bounds.width, bounds.height)
    height = min(max(bounds.height + margin, LEAST_SHARE * board.height), board.height)
    width = max(bounds.width + margin, LEAST_SHARE * board.width, height / TALLEST)
    return bounds._replace(width=min(width, board.width), height=height).moved_into(board)


def _stripes(em: float) -> str:
    gap = 0.5 * em
    return (
        f'<defs><pattern id="stripes" width="{gap:.1f}" height="{gap:.1f}" '
        'patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
        f'<rect width="{0.4 * gap:.1f}" height="{gap:.1f}" fill="#fff"/></pattern></defs>'
    )


def _dashes(em: float) -> str:
    dashes = f'stroke-dasharray="{em / 3:.1f} {em / 5:.1f}"'
    return f'fill="none" stroke="#000" stroke-width="{em / 7:.1f}" {dashes}'


def _regions(regions: Mapping[str, Region], marks: Mapping[str, Mark], frame: Box) -> Iterator[str]:
    """The sea comes first, since its outlines have no holes for islands."""
    step = max(1, int(frame.width) // DETAIL)
    opened = []
    for name, region in sorted(regions.items(), key=lambda item: not item[1].water):
        mark = marks.get(name)
        owner = name if region.water else f"{name} ({region.owner})"
        tooltip = "\n".join(map(_text, [owner, *(mark.tooltip if mark else ())]))
        path = "".join([_path(outline, step) for outline in region.outlines])
        if mark is None:
            yield f'<path fill="#{_muted(region)}" d="{path}"><title>{tooltip}</title></path>'
            continue
        fill = next(band.colour for band in SCALE if mark.chance < band.below)
        edge = ' stroke="#fff"' if mark.chance >= DARK else ' stroke="#400"'
        yield f'<path fill="#{fill}"{edge} d="{path}"><title>{tooltip}</title></path>'
        if region.water or not mark.can_be_taken:
            yield f'<path fill="url(#stripes)"{edge} pointer-events="none" d="{path}"/>'
        if mark.is_opened:
            opened.append(path)
    # These come last, so that no neighbour covers half of the line.
    for path in opened:
        yield f'<path {_dashes(frame.width / EMS_ACROSS)} pointer-events="none" d="{path}"/>'


def _muted(region: Region) -> str:
    """Land is a grey as light as its owner's colour, so that none is mistaken for the scale."""
    if region.water:
        return SEA
    lightness = sum(bytes.fromhex(region.colour or UNOWNED)) / 3
    grey = round(lightness + MUTING * (PALEST_GREY - lightness))
    return bytes([grey, grey, grey]).hex()


def _path(outline: Sequence[Point], step: int) -> str:
    """Maps follow every pixel, so points within a step of the last are left out."""
    kept = [outline[0]]
    for x, y in outline:
        last_x, last_y = kept[-1]
        if abs(x - last_x) + abs(y - last_y) > step:
            kept.append((x, y))
    moves = [f"{to_x - x} {to_y - y}" for (x, y), (to_x, to_y) in pairwise(kept)]
    start_x, start_y = kept[0]
    path = f"M{start_x} {start_y}l{' '.join(moves) or '0 0'}z"
    return path.replace(" -", "-")  # A minus sign separates numbers as well as a space does.


def _labels(regions: Mapping[str, Region], marks: Mapping[str, Mark], frame: Box) -> Iterator[str]:
    """The SVG of each mark's label: a white box with the place's name above its figure."""
    font, boxes = _room_for_labels(regions, marks, frame)
    name_font = NAME_SIZE * font
    labels = []
    for (name, mark), box in zip(marks.items(), boxes, strict=True):
        x, y = regions[name].centre
        if not box.overlaps(Box(x, y, 0, 0)):
            # The label was moved off its place, so a line leads back to it.
            line = f'x1="{x}" y1="{y}" x2="{box.x:.0f}" y2="{box.y:.0f}"'
            yield f'<line {line} stroke="#000" stroke-width="{font / 12:.1f}"/>'
            yield f'<circle cx="{x}" cy="{y}" r="{font / 5:.1f}" stroke="#fff"/>'
        labels += [
            f'<rect x="{box.left:.0f}" y="{box.top:.0f}" width="{box.width:.0f}" '
            f'height="{box.height:.0f}" rx="{font / 4:.0f}" fill="#fff" fill-opacity="0.88"/>',
            _words(name, box.x, box.top + 0.85 * font, name_font),
            _words(mark.label, box.x, box.top + 1.85 * font, font, ' font-weight="bold"'),
        ]
    yield from labels  # They come after all the lines, so that none is drawn over a label.

    if len(regions) <= FEW_REGIONS:
        unmarked = {name: region for name, region in regions.items() if name not in marks}
        yield from _other_names(unmarked, boxes, frame, name_font)


def _other_names(
    regions: Mapping[str, Region], labels: Sequence[Box], frame: Box, font: float
) -> Iterator[str]:
    """The names of the places with no mark, where each fits without being moved."""
    taken = list(labels)
    for name, region in regions.items():
        box = Box(*region.centre, LETTER * font * len(name), font)
        is_in_frame = box.moved_into(frame) == box
        if is_in_frame and not any(map(box.overlaps, taken)):
            taken.append(box)
            yield _words(name, box.x, box.y + font / 3, font, ' fill="#555"')


def _room_for_labels(
    regions: Mapping[str, Region], marks: Mapping[str, Mark], frame: Box
) -> tuple[float, list[Box]]:
    """The size of the figures and each label's box. The text shrinks until all have room."""
    em = frame.width / EMS_ACROSS
    widths = sorted(_bounds([regions[name]]).width for name in marks) or [frame.width]
    fitting = widths[len(widths) // 2] / LABELS_A_PLACE
    font = min(max(fitting, SMALLEST_LABEL * em), LARGEST_LABEL * em)
    while True:
        wanted = []
        for name, mark in marks.items():
            letters = max(NAME_SIZE * len(name), 1.25 * len(mark.label))
            wanted.append(Box(*regions[name].centre, (LETTER * letters + 0.3) * font, 2.1 * font))
        boxes = spread_out(wanted, frame, dot=font / 2)
        if boxes is not None:
            return font, boxes
        font *= SHRINK


def _words(text: str, x: float, y: float, size: float, style: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" font-size="{size:.1f}"{style}>{_text(text)}</text>'


def _legend(title: str, caption: Sequence[str], em: float, any_opened: bool) -> Iterator[str]:
    yield _fitted(title, 1.8 * em, 1.2 * em, em, ' font-weight="bold"')
    for place, (_, hue, words) in enumerate(SCALE):
        yield from _key(10 * em * place, 2.7 * em, em, words, f'fill="#{hue}"')
    middle = f'fill="#{SCALE[3].colour}"'
    words = "can be cleared, but not taken"
    yield from _key(0, 4.5 * em, em, words, middle, 'fill="url(#stripes)"')
    if any_opened:
        words = "(in brackets) once another enemy has opened the way"
        yield from _key(20 * em, 4.5 * em, em, words, _dashes(em))
    for number, line in enumerate(caption):
        yield _fitted(line, (CAPTION_TOP + CAPTION_LINE * number) * em, 0.9 * em, em)


def _fitted(text: str, y: float, size: float, em: float, style: str = "") -> str:
    """A line of the legend, in smaller letters if it would not fit."""
    room = (EMS_ACROSS - 2) * em
    return _words(text, 0, y, min(size, room / (LETTER * len(text))), style)


def _key(x: float, y: float, em: float, words: str, *paints: str) -> Iterator[str]:
    for paint in paints:
        size = f'width="{1.6 * em:.0f}" height="{1.2 * em:.0f}"'
        yield f'<rect x="{x:.0f}" y="{y:.0f}" {size} {paint}/>'
    yield f'<text x="{x + 2 * em:.0f}" y="{y + 0.95 * em:.0f}">{words}</text>'


def _text(text: str) -> str:
    return escape(re.sub("[\ud800-\udfff\ufffe\uffff]", "?", printable(text)), quote=False)
