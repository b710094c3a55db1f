"""The board of Outposts, a small game of our own. Run this file to rewrite `examples/outposts`."""

from itertools import combinations
from math import dist, sin
from pathlib import Path

from played_maps import as_map
from small_boards import board

WIDTH, HEIGHT = 1200, 640
PLACES = {
    "Keep": (110, 250, "Reds 3 infantry, 2 tank, fighter, bomber"),
    "Fells": (250, 110, "Reds 2 infantry, artillery"),
    "Camp": (320, 300, "Reds 5 infantry, 2 artillery, tank, fighter"),
    "Quay": (200, 430, "Reds 2 infantry, artillery"),
    "Marsh": (450, 430, "Reds"),
    "Moor": (470, 130, "Blues"),
    "Ford": (540, 280, "Blues 4 infantry, artillery"),
    "Mill": (690, 120, "Blues 2 infantry"),
    "Heath": (680, 410, "Blues 2 infantry, tank"),
    "Citadel": (800, 270, "Blues 5 infantry, 2 tank, fighter, bomber"),
    "Cape": (1090, 500, "Blues infantry, fighter, airfield"),
    "West_Sea": (90, 590, "Reds transport, cruiser, submarine"),
    "South_Sea": (480, 590, "Reds destroyer, submarine"),
    "East_Sea": (850, 540, "Blues destroyer, transport, cruiser"),
    "North_Sea": (1040, 170, "Blues submarine"),
}


def cell(name):
    """All that is nearer to its centre than to any other."""
    corners, own = [(0, 0), (WIDTH, 0), (WIDTH, HEIGHT), (0, HEIGHT)], PLACES[name][:2]
    for other in [place[:2] for key, place in PLACES.items() if key != name]:
        beyond = [dist(corner, own) ** 2 - dist(corner, other) ** 2 for corner in corners]
        kept = []
        for at, corner in enumerate(corners):
            if (beyond[at - 1] > 0) != (beyond[at] > 0):
                share = beyond[at - 1] / (beyond[at - 1] - beyond[at])
                kept.append(along(corners[at - 1], corner, share))
            if beyond[at] <= 0:
                kept.append(corner)
        corners = kept
    return corners


def along(start, end, share):
    return tuple(a + share * (b - a) for a, b in zip(start, end, strict=True))


def outline(name):
    corners = cell(name)
    for start, end in zip(corners, [*corners[1:], corners[0]], strict=True):
        steps = max(1, round(dist(start, end) / 14))
        for x, y in (along(start, end, step / steps) for step in range(steps)):
            # The same wobble on both sides of a border, and none at the edge.
            dx = (9 * sin(y / 31) + 4 * sin(y / 11 + x / 53)) * (1 < x < WIDTH - 1)
            dy = (9 * sin(x / 37) + 4 * sin(x / 13 + y / 47)) * (1 < y < HEIGHT - 1)
            yield f"({round(x + dx)},{round(y + dy)})"


def files():
    corners = {name: {(round(x), round(y)) for x, y in cell(name)} for name in PLACES}
    roads = [f"{a}-{b}" for a, b in combinations(PLACES, 2) if len(corners[a] & corners[b]) > 1]
    armies = {name: army for name, (_, _, army) in PLACES.items()}
    texts = {
        "map/games/outposts.xml": as_map(
            board(" ".join(roads), **armies), "Outposts", {"Reds": "West", "Blues": "East"}
        ),
        "map/polygons.txt": "".join(f"{n} < {' '.join(outline(n))} >\n" for n in PLACES),
        "map/centers.txt": "".join(f"{n} ({x},{y})\n" for n, (x, y, _) in PLACES.items()),
        "map/map.properties": "color.Reds=c0392b\ncolor.Blues=2e4a9e\n",
    }
    return {name: text.replace("_Sea", " Sea") for name, text in texts.items()}


if __name__ == "__main__":
    for name, text in files().items():
        path = Path(__file__).parent.parent / "examples" / "outposts" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
