"""Axis & Allies played with real dice, one piece at a time.

It is written from the rules and shares nothing with the package, not even the unit tables.
"""

from dataclasses import dataclass
from itertools import permutations

EDITIONS = "classic", "revised", "anniversary", "1941", "1942", "global"
MODERN = EDITIONS[2:]
LAND, AIR = ("inf", "mech", "art", "arm", "aaa"), ("ftr", "tac", "bmb")
ORDERS = {
    ("land", True): "inf mech art arm ftr tac bmb",
    ("land", False): "aaa inf mech art arm bmb tac ftr",
    ("modern", True): "sub dst ftr tac cru bmb ac bb trn",
    ("modern", False): "sub dst ac cru tac ftr bb trn",
    ("old", True): "trn sub ftr dst bmb ac bb",
    ("old", False): "trn sub dst ftr ac bb",
}
MISSING = {
    "classic": "mech art tac dst cru",
    "revised": "mech tac cru",
    "anniversary": "mech tac",
    "1941": "mech art aaa tac cru",
    "1942": "mech tac",
    "global": "",
}


def values(name, edition):
    """Attack, defence and hit points."""
    old = edition not in MODERN
    return {
        "inf": (1, 2, 1),
        "mech": (1, 2, 1),
        "art": (2, 2, 1),
        "arm": (3, 2 if edition == "classic" else 3, 1),
        "aaa": (0, 0, int(edition in ("1942", "global"))),
        "ftr": (3, 4, 1),
        "tac": (3, 3, 1),
        "bmb": (4, 1, 1),
        "trn": (0, int(old), 1),
        "sub": (2, 2 if old else 1, 1),
        "dst": (3, 3, 1) if old else (2, 2, 1),
        "cru": (3, 3, 1),
        "ac": (1, 3, 1) if old else (0, 2, 2) if edition == "global" else (1, 2, 1),
        "bb": (4, 4, 1 if edition == "classic" else 2),
    }[name]


@dataclass(eq=False)
class Piece:
    name: str
    value: int
    hp: int
    landed: bool = False


def count(pieces, *names):
    return sum(piece.name in names for piece in pieces)


class Simulation:
    def __init__(self, random, edition, attack, defence, at_sea, options):
        self.random, self.edition, self.options = random, edition, options
        self.modern = edition in MODERN
        self.low_luck = options.get("low_luck")
        kind = "land" if not at_sea else "modern" if self.modern else "old"
        self.att = self.muster(attack, ORDERS[kind, True].split(), 0)
        self.dfn = self.muster(defence, ORDERS[kind, False].split(), 1)
        self.guns = defence.get("aaa", 0)
        self.ships = [] if at_sea else [4] * attack.get("bb", 0) + [3] * attack.get("cru", 0)
        ashore = {name: n for name, n in attack.items() if name in LAND} if self.ships else {}
        for name, n in options.get("landed", ashore).items():
            for piece in [piece for piece in self.att if piece.name == name][:n]:
                piece.landed = True
        self.landing = sum(piece.landed for piece in self.att)
        if keep := options.get("keep_land"):
            kept = [piece for piece in self.att if piece.name in LAND][-keep:]
            self.att = [piece for piece in self.att if piece not in kept] + kept
        self.away = [], []

    def muster(self, army, order, role):
        stats = {name: values(name, self.edition) for name in order}
        return [
            Piece(name, stats[name][role], stats[name][2])
            for name in order
            for _ in range(army.get(name, 0) if stats[name][2] else 0)
        ]

    def roll(self, dice):
        if self.low_luck:
            return sum(dice) // 6 + (self.random.randint(1, 6) <= sum(dice) % 6)
        return sum(self.random.randint(1, 6) <= value for value in dice)

    def play(self):
        """Attackers left, defenders left, and whether the territory was taken."""
        self.aa_fire()
        shells = self.roll(self.ships[: self.landing] if self.modern else self.ships)
        if self.edition == "revised":
            self.remove(self.dfn, self.choose(self.dfn, ["free"] * shells))
            shells = 0
        rounds = 0
        while True:
            if self.modern:
                self.submerge()
            if self.over():
                break
            self.round(shells)
            rounds, shells = rounds + 1, 0
            if self.over():
                break
            if rounds == self.options.get("rounds") or len(self.att) <= self.options.get(
                "retreat_at", 0
            ):
                self.leave(0, [piece for piece in self.att if self.may_retreat(piece)])
            if not self.modern and self.att:
                self.submerge()
        ours, theirs = self.att + self.away[0], self.dfn + self.away[1]
        return len(ours), len(theirs), not theirs and count(self.att, *LAND) > 0

    def may_retreat(self, piece):
        if not self.landing or self.modern:
            return not piece.landed
        return self.edition == "revised" and piece.name in AIR

    def leave(self, role, pieces):
        for piece in pieces:
            (self.att, self.dfn)[role].remove(piece)
            self.away[role].append(piece)

    def submerge(self):
        for role, option in enumerate(("att_submerge", "def_submerge")):
            ours, theirs = (self.att, self.dfn)[role], (self.dfn, self.att)[role]
            if self.options.get(option) and not count(theirs, "dst"):
                self.leave(role, [piece for piece in ours if piece.name == "sub"])

    def aa_fire(self):
        planes = [piece for piece in self.att if piece.name in AIR]
        if not self.guns:
            return
        if self.edition in ("revised", "anniversary") and self.low_luck:
            down = self.random.sample(planes, self.roll([1] * len(planes)))
        elif self.edition in ("revised", "anniversary"):
            down = [plane for plane in planes if self.roll([1])]
        elif self.edition == "classic":
            down = planes[: self.roll([1] * len(planes))]
        else:
            shots = min(len(planes), 3 * self.guns) if len(self.dfn) > self.guns else 0
            down = planes[: self.roll([1] * shots)]
        self.remove(self.att, down)

    def kind(self, piece, side):
        if piece.name == "sub":
            return "sub"
        return "air" if piece.name in AIR and self.modern and not count(side, "dst") else "free"

    @staticmethod
    def legal(kind, target):
        return {"sub": target.name not in AIR, "air": target.name != "sub", "free": True}[kind]

    def can_hit(self, side, targets):
        return any(self.legal(self.kind(p, side), t) for p in side if p.value for t in targets)

    def over(self):
        if not self.att or not self.dfn:
            return True
        helpless = [p for p in self.dfn if p.name == "aaa" or (p.name == "trn" and self.modern)]
        others = [piece for piece in self.dfn if piece not in helpless]
        if self.can_hit(self.att, others) or self.can_hit(self.dfn, self.att):
            return False
        if self.can_hit(self.att, helpless):
            self.dfn = others
        return True

    def fire(self, side, firing, enemy):
        """The kinds of the hits scored."""
        boosts = {"inf": 0, "tac": 0}
        if side is self.att:
            boosts = {"inf": count(side, "art"), "tac": count(side, "ftr", "arm")}
        pools = {"sub": [], "air": [], "free": []}
        for piece in firing:
            partner = "inf" if piece.name == "mech" else piece.name
            lifted = boosts.get(partner, 0) > 0
            boosts[partner] = boosts.get(partner, 0) - lifted
            kind = self.kind(piece, side)
            pools["free" if kind == "air" and not count(enemy, "sub") else kind].append(
                piece.value + lifted
            )
        return [kind for kind, dice in pools.items() for _ in range(self.roll(dice))]

    def choose(self, side, hits):
        """The hit points given up: the earliest set that some assignment of the hits can reach."""
        late = [p for p in side if p.hp == 2 and p.name == "ac" and side is self.dfn]
        points = [piece for piece in side if piece.hp == 2 and piece not in late]
        for piece in side:
            if piece.name == "ac":
                points, late = points + late, []
            points.append(piece)
        chosen = []
        for piece in points:
            trial = [*chosen, piece]
            if len(trial) <= len(hits) and self.assignable(trial, hits):
                chosen = trial
        return chosen

    def assignable(self, pieces, hits):
        awkward = [piece for piece in pieces if piece.name in (*AIR, "sub")]
        if set(hits) == {"free"}:
            return True
        return any(
            all(map(self.legal, order, awkward)) for order in set(permutations(hits, len(awkward)))
        )

    def remove(self, side, points):
        for piece in points:
            piece.hp -= 1
        side[:] = [piece for piece in side if piece.hp]

    def round(self, shells):
        sides = self.att, self.dfn
        escorted = [count(side, "dst") > 0 for side in sides]
        striking = {
            "classic": [True, False],
            "revised": [True, True],
        }.get(self.edition, [not escorted[1], not escorted[0]])
        subs = [[piece for piece in side if piece.name == "sub"] for side in sides]
        strikes = [self.fire(sides[r], subs[r] * striking[r], sides[1 - r]) for r in (0, 1)]
        # Victims with a destroyer are chosen now, but stay to fire.
        present = [list(side) for side in sides]
        for role in (0, 1):
            self.remove(sides[role], self.choose(sides[role], strikes[1 - role]))
            if not escorted[role]:
                present[role] = list(sides[role])
        hits = [
            self.fire(
                sides[r],
                [p for p in present[r] if not (p.name == "sub" and striking[r])],
                sides[1 - r],
            )
            for r in (0, 1)
        ]
        hits[0] += ["free"] * shells
        for role in (0, 1):
            self.remove(sides[role], self.choose(sides[role], hits[1 - role]))


def random_battle(random, edition, at_sea):
    """Attackers, defenders and options for a small legal battle."""

    def army(names, vital):
        names = [name for name in names.split() if name not in MISSING[edition].split()]
        first = random.choice([name for name in names if name in vital.split()])
        drawn = [first, *random.choices(names, k=random.randint(1, 4))]
        return {name: drawn.count(name) for name in drawn}

    options = {"low_luck": random.random() < 0.2}
    if at_sea:
        attack = army("sub sub dst ftr tac cru bmb ac bb trn", "sub dst cru bb ftr")
        defence = army("sub sub dst ftr tac cru ac bb trn", "sub dst cru ac bb trn")
        for option, side in (("att_submerge", attack), ("def_submerge", defence)):
            options[option] = "sub" in side and random.random() < 0.3
    else:
        ships = " bb cru" * (edition != "1941" and random.random() < 0.5)
        attack = army("inf mech art arm ftr tac bmb" + ships, "inf art arm")
        defence = army("inf art arm aaa aaa ftr bmb", "inf aaa ftr")
        if random.random() < 0.3:
            options["landed"] = {next(iter(attack)): 1}
        if random.random() < 0.3:
            options["keep_land"] = random.randint(1, 2)
    if stop := random.choice([None, None, "rounds", "retreat_at"]):
        options[stop] = random.randint(1, 3)
    return attack, defence, options
