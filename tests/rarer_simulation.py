"""The rarer rules played with real dice, a piece at a time. It shares nothing with the package."""

from written_maps import attachment, game, support, unit

ROUNDS = 6


class Piece:
    def __init__(self, name, units):
        self.name, self.rules = name, units[name]
        self.hp = self.rules.get("hitPoints", 1)

    def has(self, option, default=None):
        return self.rules.get(option, default)


class RareBattle:
    """Each side has five of these types, and the last listed is lost first."""

    def __init__(self, random):
        self.random, coin = random, lambda: random.random() < 0.5

        def drawn(**options):
            return unit(random.randint(1, 3), random.randint(1, 3), **options)

        gun = {"isAAforCombatOnly": True, "attackAA": 2, "offensiveAttackAA": random.choice([0, 1])}
        self.units = {
            "pike": drawn(),
            "hawk": drawn(isAir=True, canAirBattle=True, airAttack=2, airDefense=3),
            "ogre": drawn(
                hitPoints=2,
                **({"whenHitPointsDamagedChangesInto": "1:false:cripple"} if coin() else {}),
            ),
            "cripple": drawn(),
            "bow": drawn(
                **gun,
                targetsAA="ogre:hawk:pike",
                maxAAattacks=random.choice([1, 2]),
                maxRoundsAA=random.choice([1, 2, -1]),
                damageableAA=coin(),
                mayOverStackAA=coin(),
                willNotFireIfPresent=random.choice(["witch", "cripple"]),
            ),
            "trap": drawn(**gun, targetsAA="pike:witch", typeAA="trap"),
            "witch": drawn(),
            "dart": drawn(isSuicideOnHit=True, canNotTarget=random.choice(["", "hawk"])),
        }
        self.hindered, self.mud = random.sample(["pike", "hawk", "ogre", "bow"], 2)
        names = [name for name in self.units if name != "cripple"]
        self.armies = [
            {name: random.randint(1, 2) for name in random.sample(names, 5)} for _ in range(2)
        ]

    def xml(self):
        curse = support("witch", self.hindered, faction="enemy", side="offence:defence", bonus=-1)
        mud = {"combatOffenseEffect": f"-1:{self.mud}", "combatDefenseEffect": f"1:{self.mud}"}
        properties = {"Battles May Be Preceeded By Air Battles": True, "Land Battle Rounds": ROUNDS}
        return game(
            self.units,
            curse,
            attachment("TerritoryEffectAttachment", "e", "Mud", mud),
            properties=properties,
        )

    def play(self):
        sides = [
            [
                Piece(name, self.units)
                for name, count in reversed(army.items())
                for _ in range(count)
            ]
            for army in self.armies
        ]
        self.first = sides[0]
        hawks = [[piece for piece in side if piece.name == "hawk"] for side in sides]
        for role, hits in enumerate(
            [self.roll([3] * len(hawks[1])), self.roll([2] * len(hawks[0]))]
        ):
            for hawk in hawks[role][:hits]:
                hawk.hp = 0
        self.clear(sides)
        for number in range(1, ROUNDS + 1):
            if not all(sides):
                break
            for role, name in ((0, "bow"), (0, "trap"), (1, "bow"), (1, "trap")):
                self.aa_fire(
                    [p for p in sides[role] if p.name == name], sides[1 - role], role, number
                )
            self.clear(sides)
            for role, darts in ((0, True), (0, False), (1, True), (1, False)):
                self.fire(sides, role, darts)
            self.clear(sides)
        return list(map(len, sides))

    def roll(self, dice):
        return sum(self.random.randint(1, 6) <= value for value in dice)

    def clear(self, sides):
        for side in sides:
            side[:] = [piece for piece in side if piece.hp > 0]
            for piece in [
                p for p in side if p.hp == 1 and p.has("whenHitPointsDamagedChangesInto")
            ]:
                side.remove(piece)
                kin = [
                    at
                    for at, other in enumerate(side)
                    if self.rank(side, other) >= self.rank(side, piece)
                ]
                side.insert(min(kin, default=len(side)), Piece("cripple", self.units))

    def rank(self, side, piece):
        army = self.armies[0] if side is self.first else self.armies[1]
        return -list(army).index("ogre" if piece.name == "cripple" else piece.name)

    def aa_fire(self, guns, enemy, role, number):
        if not guns or 0 < guns[0].has("maxRoundsAA", 1) < number:
            return
        gun = guns[0]
        if any(piece.name == gun.has("willNotFireIfPresent") for piece in enemy):
            return
        targets = [p for p in enemy if p.hp > 0 and p.name in gun.has("targetsAA").split(":")]
        dice = len(guns) * gun.has("maxAAattacks", 99)
        dice = dice if gun.has("mayOverStackAA") else min(dice, len(targets))
        hits = self.roll([gun.has(("offensiveAttackAA", "attackAA")[role])] * dice)
        points = [p for p in targets for _ in range(p.hp if gun.has("damageableAA") else 1)]
        for piece in self.random.sample(points, min(hits, len(points))):
            piece.hp -= 1 if gun.has("damageableAA") else piece.hp

    def fire(self, sides, role, darts):
        side, enemy = sides[role], sides[1 - role]
        firing = [piece for piece in side if (piece.name == "dart") == darts]
        curses, dice = sum(piece.name == "witch" for piece in enemy), []
        for piece in firing:
            cursed = piece.name == self.hindered and curses > 0
            curses -= cursed
            mud = (-1, 1)[role] * (piece.name == self.mud)
            dice.append(piece.has(("attack", "defense")[role]) + mud - cursed)
        spared = self.units["dart"]["canNotTarget"] if darts else ""
        hits = self.roll(dice) if any(piece.name != spared for piece in enemy) else 0
        for dart in [p for p in firing if p.hp > 0][: hits if darts else 0]:
            dart.hp = 0
        for _ in range(hits):
            open_to = [piece for piece in enemy if piece.hp > 0 and piece.name != spared]
            for piece in ([p for p in open_to if p.hp > 1] + open_to)[:1]:
                piece.hp -= 1
