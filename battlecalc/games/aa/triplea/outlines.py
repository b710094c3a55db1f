"""A map's outlines, label points and colours, from the text files beside its games."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress

from battlecalc.drawing import Drawing, Point, Region
from battlecalc.errors import OptionError, RulesError
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.triplea.finding import HEAD, Reader, blaming, files_in, installed_maps
from battlecalc.text import quote, squash

POLYGONS, CENTRES, PROPERTIES = "polygons.txt", "centers.txt", "map.properties"
LARGEST = 30_000_000

_POINT = r"\(\s*(-?\d{1,6})\s*,\s*(-?\d{1,6})\s*\)"


def find_map(given: str, map_name: str) -> str:
    """The folder or zip that a game was read from, or else the installed one of that name."""
    path = os.path.abspath(os.path.expanduser(given))
    for _ in range(0 if given.lower().endswith(".tsvg") or given == "-" else 4):
        with suppress(RulesError, OSError):
            if (os.path.isdir(path) or path.lower().endswith(".zip")) and _own(path, top=True):
                return path
        path = os.path.dirname(path)
    for path in installed_maps():
        with suppress(RulesError, OSError):
            if map_name and squash(map_name) in _names(path):
                return path
    which = f"the map {quote(map_name)}" if map_name else "this game's map"
    raise OptionError(f"--format svg needs {which}, which is not installed. Give it to --map.")


def _own(path: str, top: bool = False) -> dict[str, Reader]:
    """The files beside the outlines, if there are any. A folder of maps is no map itself."""
    files = files_in(path)
    found = sorted((name for name in files if f"/{name}".endswith(f"/{POLYGONS}")), key=len)
    if top and os.path.isdir(path):
        found = [name for name in found if name in (POLYGONS, f"map/{POLYGONS}")]
    folder = found[0].removesuffix(POLYGONS) if found else "\0"
    return {name.removeprefix(folder): files[name] for name in files if name.startswith(folder)}


def _names(path: str) -> Iterator[str]:
    yield squash(re.sub(r"(-master)?(\.zip)?$", "", os.path.basename(path)))
    for name, read in files_in(path).items():
        if name.endswith("map.yml") and (found := re.search(rb"map_name:(.*)", read(HEAD))):
            yield squash(found[1].decode("utf-8", "replace").strip("\"' \r"))


def read_drawing(path: str, board: Board, notes: list[Note]) -> Drawing:
    with blaming(path):
        if not os.path.exists(os.path.expanduser(path)):
            raise RulesError("there is no such folder or zip")
        files = _own(os.path.expanduser(path))
        outlines, centres = dict(_outlines(files)), dict(_centres(files))
        missing = [name for name in board.territories if name not in outlines]
        if 8 * len(missing) > len(board.territories):
            some = f"{len(missing)} of this game's places, such as {quote(missing[0])}"
            raise RulesError(f"{POLYGONS} lacks {some}, so it is of another map")
    if missing:
        more = f" and {len(missing) - 1} more" if missing[1:] else ""
        notes.append(remark(f"{POLYGONS} has no outline of {missing[0]}{more}."))
    text = _text(files, PROPERTIES) if PROPERTIES in files else ""
    settings = dict(re.findall(r"(?m)^[ \t]*((?:\\.|[^\s=:#!])+)[ \t]*[=:][ \t]*(\w+)", text))
    regions = {}
    for name, territory in board.territories.items():
        if name in outlines:
            colour = settings.get("color." + territory.owner.replace(" ", "\\ "), "")
            regions[name] = Region(
                outlines[name],
                centres.get(name, outlines[name][0][0]),
                territory.water,
                territory.owner,
                colour if re.fullmatch("[0-9a-fA-F]{6}", colour) else None,
            )
    lines = [line for region in regions.values() for line in region.outlines]
    width, height = (max(1, *[max([p[axis] for p in line]) for line in lines]) for axis in (0, 1))
    return Drawing(width, height, regions)


def _text(files: Mapping[str, Reader], name: str) -> str:
    if name not in files:
        raise RulesError(f"it has no {name}")
    if len(data := files[name](LARGEST + 1)) > LARGEST:
        raise RulesError(f"{name} is over the limit of {LARGEST // 10**6} MB")
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


def _lines(files: Mapping[str, Reader], name: str) -> Iterator[tuple[str, RulesError]]:
    """Each with the error to raise if it cannot be read."""
    for number, line in enumerate(_text(files, name).splitlines(), 1):
        if line.strip():
            yield line.strip(), RulesError(f"{name} is damaged at line {number}")


def _outlines(files: Mapping[str, Reader]) -> Iterator[tuple[str, list[list[Point]]]]:
    for line, damaged in _lines(files, POLYGONS):
        name, *parts = line.split("<")
        found = [[(int(x), int(y)) for x, y in re.findall(_POINT, part)] for part in parts]
        whole = all(
            points and len(points) == part.count("(") and part.rstrip().endswith(">")
            for points, part in zip(found, parts, strict=True)
        )
        if not (name and parts and whole):
            raise damaged
        yield name.strip(), found


def _centres(files: Mapping[str, Reader]) -> Iterator[tuple[str, Point]]:
    for line, damaged in _lines(files, CENTRES):
        if not (found := re.search(f"{_POINT}$", line)):
            raise damaged
        yield line[: found.start()].strip(), (int(found[1]), int(found[2]))
