"""A map's battle played with real dice, one piece at a time. It shares nothing with the package."""

from dataclasses import dataclass

from written_maps import game, support, unit


@dataclass(eq=False)
class Piece:
    name: str
    rules: dict
    hp: int

    def has(self, option):
        return self.rules.get(option)


def random_map(random, at_sea):
    """Units, supports and settings that use every rule which the editions lack."""
    sides = random.choice([6, 8, 12])

    def drawn(**options):
        values = random.randint(1, sides // 2), random.randint(1, sides // 2)
        dice = {"attackRolls": random.choice([1, 1, 2]), "defenseRolls": random.choice([1, 1, 2])}
        return unit(*values, **dice, **options)

    if at_sea:
        units = {
            "diver": drawn(isSea=True, isSub=True),
            "plane": drawn(isAir=True),
            "hunter": drawn(isSea=True, isDestroyer=True),
            "ironclad": drawn(isSea=True, hitPoints=3),
        }
    else:
        units = {
            "pike": drawn(),
            "marine": drawn(isMarine=1),
            "keep": drawn(hitPoints=random.randint(2, 3)),
            "shell": drawn(isSuicideOnAttack=True),
            "tower": drawn(isInfrastructure=True),
        }
    supports = [
        {
            "giver": random.choice(list(units)),
            "to": random.choice(list(units)),
            "side": random.choice(["offence", "defence", "offence:defence"]),
            "dice": random.choice(["strength", "roll"]),
            "bonus": random.randint(1, 2),
            "number": random.randint(1, 3),
        }
        for _ in range(0 if at_sea else 4)
    ]
    return units, supports, sides, random.choice([0, 0, 2, 3]), random.random() < 0.3


class MapBattle:
    def __init__(self, random, at_sea):
        self.random, self.at_sea = random, at_sea
        self.units, self.supports, self.sides, self.limit, self.low_luck = random_map(
            random, at_sea
        )
        names = list(self.units)
        self.armies = []
        for spared in ("tower", "shell"):
            drawn = [names[0], *random.choices([n for n in names if n != spared], k=4)]
            random.shuffle(drawn)
            self.armies.append({name: drawn.count(name) for name in drawn})
        self.landed = self.armies[0].get("marine", 0)

    def xml(self):
        properties = {
            "Low Luck": self.low_luck,
            "Sea Battle Rounds" if self.at_sea else "Land Battle Rounds": self.limit or -1,
            "Air Attack Sub Restricted": True,
            "Defending Subs Sneak Attack": True,
        }
        supports = [support(name=f"N{n}", **each) for n, each in enumerate(self.supports)]
        return game(self.units, *supports, sides=self.sides, properties=properties)

    def play(self):
        """How many are left on each side. The last unit listed is lost first."""
        sides = [
            [
                Piece(name, self.units[name], self.units[name].get("hitPoints", 1))
                for name, count in reversed(army.items())
                for _ in range(count)
            ]
            for army in self.armies
        ]
        for _ in range(self.limit or 200):
            if not all(map(self.bodies, sides)):
                break
            striking = [not any(p.has("isDestroyer") for p in side) for side in sides[::-1]]
            for strike in (True, False):
                hits = [self.fire(sides, role, striking[role], strike) for role in (0, 1)]
                if not strike:
                    sides[0][:] = [p for p in sides[0] if not p.has("isSuicideOnAttack")]
                for role in (0, 1):
                    self.suffer(sides[role], hits[1 - role])
        return [len(self.bodies(side)) for side in sides]

    @staticmethod
    def bodies(side):
        return [piece for piece in side if not piece.has("isInfrastructure")]

    def fire(self, sides, role, striking, strike):
        """What each hit spares, in the order in which hits are assigned."""
        side = sides[role]
        escorted = any(piece.has("isDestroyer") for piece in side)
        divers = any(piece.has("isSub") for piece in sides[1 - role])
        groups = {"isAir": [], "isSub": [], None: []}
        for piece in side:
            if bool(piece.has("isSub") and striking) == strike:
                blind = piece.has("isAir") and divers and not escorted
                spared = "isAir" if piece.has("isSub") else "isSub" if blind else None
                groups[spared] += self.dice(side, role, piece)
        return [spared for spared, dice in groups.items() for _ in range(self.roll(dice))]

    def dice(self, side, role, piece):
        stat = ("attack", "defense")[role]
        value = piece.rules[stat] + (piece.rules.get("isMarine", 0) if role == 0 else 0)
        shot = {"strength": value, "roll": piece.rules[f"{stat}Rolls"]}
        place = [other for other in side if other.name == piece.name].index(piece)
        for each in self.supports:
            room = each["number"] * sum(other.name == each["giver"] for other in side)
            if ("offence", "defence")[role] in each["side"] and each["to"] == piece.name:
                shot[each["dice"]] += each["bonus"] if place < room else 0
        return [min(self.sides, shot["strength"])] * shot["roll"]

    def roll(self, dice):
        if self.low_luck:
            sure, rest = divmod(sum(dice), self.sides)
            return sure + (self.random.randint(1, self.sides) <= rest)
        return sum(self.random.randint(1, self.sides) <= value for value in dice)

    def suffer(self, side, hits):
        for spared in hits:
            open_to = [piece for piece in self.bodies(side) if not piece.has(spared)]
            for piece in ([piece for piece in open_to if piece.hp > 1] + open_to)[:1]:
                piece.hp -= 1
                if not piece.hp:
                    side.remove(piece)
