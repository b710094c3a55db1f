"""A map's outlines, label points and colours, from the text files beside its games."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from battlecalc.drawing import Drawing, Point, Region
from battlecalc.errors import OptionError, RulesError
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.triplea.finding import (
    HEAD_BYTES,
    Reader,
    errors_prefixed_with,
    files_in,
    installed_maps,
)
from battlecalc.text import quote, squash

POLYGONS, CENTRES, PROPERTIES = "polygons.txt", "centers.txt", "map.properties"
LARGEST_FILE = 30_000_000
"""The limit in bytes, which is far beyond any real map's outlines."""
MAP_LEVELS = 4
"""A game is usually `map/games/game.xml`, so its map is that path or one of the three above."""
MOST_SHARE_MISSING = 1 / 8
"""The share of places that may lack an outline. Any more, and the outlines are another map's."""

_SETTING = r"(?m)^[ \t]*((?:\\.|[^\s=:#!])+)[ \t]*[=:][ \t]*(\w+)"
"""A line of a Java properties file: a key, in which a backslash escapes a space, and a word."""
_POINT = r"\(\s*(-?\d{1,6})\s*,\s*(-?\d{1,6})\s*\)"


def find_map(game_path: str, map_name: str) -> str:
    """The folder or zip that a game was read from, or else the installed one of that name.

    `game_path` is the game's file as the player typed it, or `-` for standard input.
    """
    is_save = game_path.lower().endswith(".tsvg") or game_path == "-"
    # A game's XML lies inside its map, so look in the folders above it.
    if not is_save:
        path = os.path.abspath(os.path.expanduser(game_path))
        for _ in range(MAP_LEVELS):
            if _has_outlines(path):
                return path
            path = os.path.dirname(path)
    for path in installed_maps():
        with suppress(RulesError, OSError):  # One broken download must not hide the other maps.
            if map_name and squash(map_name) in _squashed_names(path):
                return path
    which = f"the map {quote(map_name)}" if map_name else "this game's map"
    raise OptionError(f"--format svg needs {which}, which is not installed. Give it to --map.")


def _has_outlines(path: str) -> bool:
    """Whether it is a folder or zip with outlines. A folder of maps is no map itself."""
    with suppress(RulesError, OSError):
        if os.path.isdir(path):
            files = files_in(path)
            return POLYGONS in files or f"map/{POLYGONS}" in files
        if path.lower().endswith(".zip"):
            return bool(_drawing_files(path))
    return False


def _drawing_files(path: str) -> dict[str, Reader]:
    """The files in the folder of the map's `polygons.txt`, by name. Without that file, none."""
    files = files_in(path)
    polygon_paths = [name for name in files if name.split("/")[-1] == POLYGONS]
    if not polygon_paths:
        return {}
    # Of several, the one with the shortest path is taken for the map's own.
    folder = min(polygon_paths, key=len).removesuffix(POLYGONS)
    return {name.removeprefix(folder): files[name] for name in files if name.startswith(folder)}


def _squashed_names(path: str) -> Iterator[str]:
    """An installed map's names, without case or spaces: its file's, and any in its `map.yml`."""
    # A download from GitHub has "-master" after the map's name.
    yield squash(re.sub(r"(-master)?(\.zip)?$", "", os.path.basename(path)))
    for name, read in files_in(path).items():
        if not name.endswith("map.yml"):
            continue
        if match := re.search(rb"map_name:(.*)", read(HEAD_BYTES)):
            map_name = match[1].decode("utf-8", "replace")
            yield squash(map_name.strip("\"' \r"))


def read_drawing(path: str, board: Board, notes: list[Note]) -> Drawing:
    """The board as the map at this path draws it. A note is added if it lacks a few places."""
    with errors_prefixed_with(path):
        if not os.path.exists(os.path.expanduser(path)):
            raise RulesError("there is no such folder or zip")
        files = _drawing_files(os.path.expanduser(path))
        outlines = dict(_outlines(files))
        centres = dict(_centres(files))
        missing = [name for name in board.territories if name not in outlines]
        if len(missing) > MOST_SHARE_MISSING * len(board.territories):
            some = f"{len(missing)} of this game's places, such as {quote(missing[0])}"
            raise RulesError(f"{POLYGONS} lacks {some}, so it is of another map")
    if missing:
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        notes.append(remark(f"{POLYGONS} has no outline of {missing[0]}{more}."))
    return _drawing(board, outlines, centres, _settings(files))


def _drawing(
    board: Board,
    outlines: Mapping[str, list[list[Point]]],
    centres: Mapping[str, Point],
    settings: Mapping[str, str],
) -> Drawing:
    """The places that have outlines, in their owners' colours."""
    regions = {}
    for name, territory in board.territories.items():
        if name in outlines:
            # If the map has no point for a place's label, the label goes on a corner.
            first_outline = outlines[name][0]
            centre = centres.get(name, first_outline[0])
            colour = _colour_of(territory.owner, settings)
            regions[name] = Region(outlines[name], centre, territory.water, territory.owner, colour)
    width, height = _size(regions.values())
    return Drawing(width, height, regions)


def _settings(files: Mapping[str, Reader]) -> dict[str, str]:
    """The keys and values in the map's `map.properties`, if it has that file."""
    if PROPERTIES not in files:
        return {}
    return dict(re.findall(_SETTING, _text(files, PROPERTIES)))


def _colour_of(player: str, settings: Mapping[str, str]) -> str | None:
    """The player's colour on this map, as six hex digits, if the map gives one."""
    key = "color." + player.replace(" ", "\\ ")  # The file escapes each space in a key.
    colour = settings.get(key, "")
    return colour if re.fullmatch("[0-9a-fA-F]{6}", colour) else None


def _size(regions: Iterable[Region]) -> tuple[int, int]:
    """The width and height that hold every outline."""
    width = height = 1
    for region in regions:
        for outline in region.outlines:
            xs, ys = zip(*outline, strict=True)
            width = max(width, *xs)
            height = max(height, *ys)
    return width, height


def _text(files: Mapping[str, Reader], name: str) -> str:
    """A file's text. Maps are written in UTF-8, in UTF-16 and in Windows's own encoding."""
    if name not in files:
        raise RulesError(f"it has no {name}")
    read = files[name]
    data = read(LARGEST_FILE + 1)
    if len(data) > LARGEST_FILE:
        raise RulesError(f"{name} is over the limit of {LARGEST_FILE // 10**6} MB")
    # UTF-16 begins with one of these two byte order marks.
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _lines(files: Mapping[str, Reader], name: str) -> Iterator[tuple[str, RulesError]]:
    """Each line of the file that is not blank, with the error to raise if it cannot be read."""
    for number, line in enumerate(_text(files, name).splitlines(), 1):
        if line.strip():
            yield line.strip(), RulesError(f"{name} is damaged at line {number}")


def _outlines(files: Mapping[str, Reader]) -> Iterator[tuple[str, list[list[Point]]]]:
    """Each place with its outlines. A line is `Name < (x,y) (x,y) ... > < (x,y) ... >`."""
    for line, damaged in _lines(files, POLYGONS):
        name, *parts = line.split("<")
        if not (name and parts):
            raise damaged
        outlines = []
        for part in parts:
            points = [(int(x), int(y)) for x, y in re.findall(_POINT, part)]
            has_unread_point = len(points) != part.count("(")
            is_closed = part.rstrip().endswith(">")
            if not points or has_unread_point or not is_closed:
                raise damaged
            outlines.append(points)
        yield name.strip(), outlines


def _centres(files: Mapping[str, Reader]) -> Iterator[tuple[str, Point]]:
    """Each place with the point for its label. A line is `Name (x,y)`."""
    for line, damaged in _lines(files, CENTRES):
        point = re.search(f"{_POINT}$", line)
        if point is None:
            raise damaged
        name = line[: point.start()].strip()
        x, y = point.groups()
        yield name, (int(x), int(y))
