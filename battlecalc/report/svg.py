"""A board, with a chance on some of its places. One file, with no script and nothing to fetch.

A region is a place's shape, and a mark is the chance shown on it. The frame is the part of the
board that is drawn, and the legend goes below it. Lengths are in the map's pixels. An em is the
usual height of text, which grows with the frame. A label is a place's name above its figure, which
is its chance. A `font` is a height of text, and a label's is that of its figure.
"""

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

WHITE_BORDER_FROM = 0.75
"""From this chance on, a place is so dark that its border must be white."""

SEA, UNOWNED = "e6eef5", "a0a0a0"

PALEST_GREY, MUTING = 240, 0.8
"""Land with no mark is moved this share of the way to that grey, so that the marks stand out."""

CAPTION_TOP, CAPTION_LINE = 7.4, 1.3
"""In ems: where the caption begins, below the title and two rows of keys; and each line of it."""

SHRINK = 0.8
"""Labels that find no room are tried again at this share of their size."""

STEPS_ACROSS = 2_500
"""An outline loses any detail that is finer than the frame's width divided by this."""

EMS_ACROSS = 64
"""The picture's width in ems. Its text then reads well at 800 pixels."""

LETTER_WIDTH = 0.62
"""The width of a letter, as a share of its height. It is generous, since fonts differ."""

NAME_SIZE = 0.8
"""The size of a place's name, as a share of the size of its figure."""

BOLD_WIDTH = 1.25
"""The width allowed for a character of a bold figure, in ordinary letters."""

LABEL_PADDING, LABEL_HEIGHT = 0.3, 2.1
"""A label's spare width, and its height for two lines, as multiples of its figure's size."""

MARGIN = 0.06
"""What the frame adds round the marked places, as a share of their longer side."""

LEAST_SHARE_OF_BOARD = 0.2
"""The frame has at least this share of the board's width, and of its height."""

MOST_HEIGHT_TO_WIDTH = 0.75

SMALLEST_FONT, LARGEST_FONT = 0.75, 1.5
"""The limits on the preferred size of a label's figure, in ems."""

PLACE_WIDTH_TO_FONT = 7
"""A label suits a place that is this many times as wide as its figure is high."""

FEW_REGIONS = 40
"""On a board of no more places than this, there is room for every name."""


class Mark(NamedTuple):
    """What the picture says of one place."""

    chance: float
    label: str
    """The figure as it is written, such as `40%`."""
    tooltip: Sequence[str]
    can_be_taken: bool = True
    """If not, the place can only be cleared of its defenders, and is striped."""
    is_opened: bool = False
    """Whether another enemy must first open the way. The place then has a dashed border."""


def write_board(
    drawing: Drawing, marks: Mapping[str, Mark], title: str, caption: Sequence[str], out: TextIO
) -> None:
    """Write the picture. Give the marks in order of importance: the first get room first."""
    marks = {name: mark for name, mark in marks.items() if name in drawing.regions}
    frame = _crop(drawing, [drawing.regions[name] for name in marks])
    em = frame.width / EMS_ACROSS
    legend_height = (CAPTION_TOP + CAPTION_LINE * len(caption)) * em
    height = frame.height + legend_height
    any_opened = any(mark.is_opened for mark in marks.values())
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {frame.width:.0f} {height:.0f}" '
        f'font-family="sans-serif" stroke-linejoin="round" role="img">',
        f"<title>{_escape_text(title)}</title>",
        _stripe_pattern(em),
        '<rect width="100%" height="100%" fill="#fff"/>',
        *_board_elements(_regions_in_frame(drawing, frame), marks, frame),
        # This closes the board's tags, and opens a group for the legend below it.
        f'</g></svg><g transform="translate({em:.0f} {frame.height:.0f})" '
        f'font-size="{0.9 * em:.1f}">',
        *_legend_elements(title, caption, em, any_opened),
        "</g></svg>",
    ]
    out.write("\n".join(lines) + "\n")


def _regions_in_frame(drawing: Drawing, frame: Box) -> dict[str, Region]:
    """The places that reach into the frame, by name."""
    regions = drawing.regions.items()
    return {name: region for name, region in regions if _bounds([region]).overlaps(frame)}


def _board_elements(
    regions: Mapping[str, Region], marks: Mapping[str, Mark], frame: Box
) -> Iterator[str]:
    """The places and then their labels, in an inner `<svg>` that cuts them off at the frame.

    Its last `<g>` and the `<svg>` are left open, for `write_board` to close.
    """
    size = f'width="{frame.width:.0f}" height="{frame.height:.0f}"'
    view = f"{frame.left:.0f} {frame.top:.0f} {frame.width:.0f} {frame.height:.0f}"
    em = frame.width / EMS_ACROSS
    yield f'<svg {size} viewBox="{view}"><g stroke="#999" stroke-width="{em / 25:.2f}">'
    yield from _region_elements(regions, marks, frame)
    yield '</g><g text-anchor="middle" pointer-events="none">'
    yield from _label_elements(regions, marks, frame)


def _bounds(regions: Sequence[Region]) -> Box:
    """The smallest box that holds the regions' outlines and centres."""
    points = []
    for region in regions:
        points.append(region.centre)
        for outline in region.outlines:
            points += outline
    xs, ys = zip(*points, strict=True)
    left, right, top, bottom = min(xs), max(xs), min(ys), max(ys)
    return Box((left + right) / 2, (top + bottom) / 2, right - left, bottom - top)


def _crop(drawing: Drawing, marked: Sequence[Region]) -> Box:
    """The frame: the marked places, with enough of the board round them to be recognised."""
    board = Box(drawing.width / 2, drawing.height / 2, drawing.width, drawing.height)
    if not marked:
        return board
    bounds = _bounds(marked)
    margin = MARGIN * max(bounds.width, bounds.height)
    height = max(bounds.height + margin, LEAST_SHARE_OF_BOARD * board.height)
    height = min(height, board.height)
    # A frame that would be too tall for its width is widened.
    width = max(
        bounds.width + margin, LEAST_SHARE_OF_BOARD * board.width, height / MOST_HEIGHT_TO_WIDTH
    )
    width = min(width, board.width)
    return bounds._replace(width=width, height=height).moved_into(board)


def _stripe_pattern(em: float) -> str:
    """The definition of the white stripes over a place that can be cleared but not taken."""
    gap = 0.5 * em
    return (
        f'<defs><pattern id="stripes" width="{gap:.1f}" height="{gap:.1f}" '
        'patternUnits="userSpaceOnUse" patternTransform="rotate(45)">'
        f'<rect width="{0.4 * gap:.1f}" height="{gap:.1f}" fill="#fff"/></pattern></defs>'
    )


def _dashed_border(em: float) -> str:
    """The attributes of the dashed line round a place that another enemy opens."""
    dashes = f'stroke-dasharray="{em / 3:.1f} {em / 5:.1f}"'
    return f'fill="none" stroke="#000" stroke-width="{em / 7:.1f}" {dashes}'


def _region_elements(
    regions: Mapping[str, Region], marks: Mapping[str, Mark], frame: Box
) -> Iterator[str]:
    """The shape of each place: grey or sea if it has no mark, and otherwise red for its chance."""
    finest_step = max(1, int(frame.width) // STEPS_ACROSS)
    # The sea is drawn first, since its outlines have no holes for islands.
    sea_first = sorted(regions, key=lambda name: not regions[name].water)
    opened_paths = []
    for name in sea_first:
        region, mark = regions[name], marks.get(name)
        tooltip = _tooltip(name, region, mark)
        path = "".join([_path_data(outline, finest_step) for outline in region.outlines])
        if mark is None:
            yield f'<path fill="#{_muted_colour(region)}" d="{path}">{tooltip}</path>'
            continue
        yield from _marked_shape(region, mark, path, tooltip)
        if mark.is_opened:
            opened_paths.append(path)
    # The dashed borders come last, so that no neighbour covers half of the line.
    dashes = _dashed_border(frame.width / EMS_ACROSS)
    for path in opened_paths:
        yield f'<path {dashes} pointer-events="none" d="{path}"/>'


def _tooltip(name: str, region: Region, mark: Mark | None) -> str:
    """The element for what pointing at a place shows: its name, its owner, and its mark's lines."""
    lines = [name if region.water else f"{name} ({region.owner})"]
    if mark:
        lines += mark.tooltip
    text = "\n".join(map(_escape_text, lines))
    return f"<title>{text}</title>"


def _marked_shape(region: Region, mark: Mark, path: str, tooltip: str) -> Iterator[str]:
    """A marked place in the colour for its chance, and striped if it cannot be taken."""
    fill = next(band.colour for band in SCALE if mark.chance < band.below)
    border = 'stroke="#fff"' if mark.chance >= WHITE_BORDER_FROM else 'stroke="#400"'  # Dark red.
    yield f'<path fill="#{fill}" {border} d="{path}">{tooltip}</path>'
    if region.water or not mark.can_be_taken:  # A sea zone is never taken, only cleared.
        yield f'<path fill="url(#stripes)" {border} pointer-events="none" d="{path}"/>'


def _muted_colour(region: Region) -> str:
    """The colour of a place with no mark.

    Land is a pale grey that follows its owner's colour, so that none is mistaken for the scale.
    """
    if region.water:
        return SEA
    red, green, blue = bytes.fromhex(region.colour or UNOWNED)
    lightness = (red + green + blue) / 3
    grey = round(lightness + MUTING * (PALEST_GREY - lightness))
    return bytes([grey, grey, grey]).hex()


def _path_data(outline: Sequence[Point], step: int) -> str:
    """The outline in SVG's path syntax: `M` and a start, `l` and relative moves, and `z` to close.

    Maps follow every pixel, so points within `step` of the last one kept are left out.
    """
    kept = [outline[0]]
    for x, y in outline:
        last_x, last_y = kept[-1]
        if abs(x - last_x) + abs(y - last_y) > step:
            kept.append((x, y))
    moves = [f"{to_x - x} {to_y - y}" for (x, y), (to_x, to_y) in pairwise(kept)]
    start_x, start_y = kept[0]
    if not moves:
        moves = ["0 0"]  # A tiny island keeps only one point, but `l` needs a move.
    path = f"M{start_x} {start_y}l{' '.join(moves)}z"
    return path.replace(" -", "-")  # A minus sign separates numbers as well as a space does.


def _label_elements(
    regions: Mapping[str, Region], marks: Mapping[str, Mark], frame: Box
) -> Iterator[str]:
    """A label for each mark and, on a small board, the names of the other places."""
    font, boxes = _room_for_labels(regions, marks, frame)
    # All the lines come first, so that none is drawn over a label.
    for name, box in zip(marks, boxes, strict=True):
        yield from _line_to_label(regions[name].centre, box, font)
    for (name, mark), box in zip(marks.items(), boxes, strict=True):
        yield from _label(name, mark.label, box, font)

    if len(regions) <= FEW_REGIONS:
        unmarked = {name: region for name, region in regions.items() if name not in marks}
        yield from _unmarked_name_elements(unmarked, boxes, frame, NAME_SIZE * font)


def _line_to_label(centre: Point, label: Box, font: float) -> Iterator[str]:
    """A dot on a place and a line to its label, if the label was moved off the place."""
    x, y = centre
    covers_its_place = label.overlaps(Box(x, y, width=0, height=0))
    if covers_its_place:
        return
    ends = f'x1="{x}" y1="{y}" x2="{label.x:.0f}" y2="{label.y:.0f}"'
    yield f'<line {ends} stroke="#000" stroke-width="{font / 12:.1f}"/>'
    yield f'<circle cx="{x}" cy="{y}" r="{font / 5:.1f}" stroke="#fff"/>'


def _label(name: str, figure: str, box: Box, font: float) -> Iterator[str]:
    """A white box with a place's name above its figure."""
    yield (
        f'<rect x="{box.left:.0f}" y="{box.top:.0f}" width="{box.width:.0f}" '
        f'height="{box.height:.0f}" rx="{font / 4:.0f}" fill="#fff" fill-opacity="0.88"/>'
    )
    # Text is placed by the line that it stands on. The figure's is one line below the name's.
    name_baseline, figure_baseline = box.top + 0.85 * font, box.top + 1.85 * font
    yield _text_element(name, box.x, name_baseline, NAME_SIZE * font)
    yield _text_element(figure, box.x, figure_baseline, font, ' font-weight="bold"')


def _unmarked_name_elements(
    regions: Mapping[str, Region], labels: Sequence[Box], frame: Box, font: float
) -> Iterator[str]:
    """The names of the places with no mark, where each fits without being moved."""
    taken = list(labels)
    for name, region in regions.items():
        box = Box(*region.centre, width=LETTER_WIDTH * font * len(name), height=font)
        is_in_frame = box.moved_into(frame) == box  # It needed no moving.
        if is_in_frame and not any(map(box.overlaps, taken)):
            taken.append(box)
            baseline = box.y + font / 3  # This puts the letters' middle on the place's centre.
            yield _text_element(name, box.x, baseline, font, ' fill="#555"')


def _room_for_labels(
    regions: Mapping[str, Region], marks: Mapping[str, Mark], frame: Box
) -> tuple[float, list[Box]]:
    """The size of the figures and each label's box. The text shrinks until all have room."""
    font = _preferred_font([regions[name] for name in marks], frame)
    while True:
        wanted = [
            _label_box(name, mark, regions[name].centre, font) for name, mark in marks.items()
        ]
        # Labels are moved off each other, and off the dot that marks each place.
        boxes = spread_out(wanted, frame, dot=font / 2)
        if boxes is not None:
            return font, boxes
        font *= SHRINK


def _preferred_font(marked: Sequence[Region], frame: Box) -> float:
    """The size of figure that suits a marked place of middling width, within the limits."""
    widths = sorted(_bounds([region]).width for region in marked)
    median_width = widths[len(widths) // 2] if widths else frame.width
    em = frame.width / EMS_ACROSS
    font = max(median_width / PLACE_WIDTH_TO_FONT, SMALLEST_FONT * em)
    return min(font, LARGEST_FONT * em)


def _label_box(name: str, mark: Mark, centre: Point, font: float) -> Box:
    """The box that a label needs for its two lines, centred on its place."""
    # Both lines are measured in ordinary letters of the label's font.
    name_letters = NAME_SIZE * len(name)
    figure_letters = BOLD_WIDTH * len(mark.label)
    width = (LETTER_WIDTH * max(name_letters, figure_letters) + LABEL_PADDING) * font
    return Box(*centre, width, LABEL_HEIGHT * font)


def _text_element(text: str, x: float, y: float, size: float, style: str = "") -> str:
    return (
        f'<text x="{x:.0f}" y="{y:.0f}" font-size="{size:.1f}"{style}>{_escape_text(text)}</text>'
    )


def _legend_elements(
    title: str, caption: Sequence[str], em: float, any_opened: bool
) -> Iterator[str]:
    """The title, a row of keys for the colours, another for the patterns, and the caption."""
    title_y, colours_y, patterns_y = 1.8 * em, 2.7 * em, 4.5 * em
    key_width = 10 * em
    yield _legend_line(title, title_y, size=1.2 * em, em=em, style=' font-weight="bold"')
    for index, band in enumerate(SCALE):
        fill = f'fill="#{band.colour}"'
        yield from _key_elements(key_width * index, colours_y, em, band.words, fill)

    middling_red = f'fill="#{SCALE[len(SCALE) // 2].colour}"'
    words = "can be cleared, but not taken"
    yield from _key_elements(0, patterns_y, em, words, middling_red, 'fill="url(#stripes)"')
    if any_opened:  # The stripes' words take the room of two keys, so this one is third.
        words = "(in brackets) once another enemy has opened the way"
        yield from _key_elements(2 * key_width, patterns_y, em, words, _dashed_border(em))

    for index, line in enumerate(caption):
        y = (CAPTION_TOP + CAPTION_LINE * index) * em
        yield _legend_line(line, y, size=0.9 * em, em=em)


def _legend_line(text: str, y: float, size: float, em: float, style: str = "") -> str:
    """A line of the legend, in smaller letters if it would not fit."""
    room = (EMS_ACROSS - 2) * em  # There is a margin of an em on each side.
    largest_that_fits = room / (LETTER_WIDTH * len(text))
    return _text_element(text, 0, y, min(size, largest_that_fits), style)


def _key_elements(x: float, y: float, em: float, words: str, *paints: str) -> Iterator[str]:
    """One key of the legend: a swatch, and words beside it.

    A paint is SVG attributes, such as `fill="#fb6a4a"`. Each is laid over the one before.
    """
    for paint in paints:
        size = f'width="{1.6 * em:.0f}" height="{1.2 * em:.0f}"'
        yield f'<rect x="{x:.0f}" y="{y:.0f}" {size} {paint}/>'
    yield f'<text x="{x + 2 * em:.0f}" y="{y + 0.95 * em:.0f}">{words}</text>'


def _escape_text(text: str) -> str:
    """The text, made safe for XML. The characters that XML forbids become question marks."""
    forbidden = "[\ud800-\udfff\ufffe\uffff]"
    allowed_text = re.sub(forbidden, "?", printable(text))
    return escape(allowed_text, quote=False)
