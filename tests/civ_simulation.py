"""Civilization's stacks played with real dice. It shares nothing with the package.

The tile is open and flat, and no unit here has a bonus against another.
"""

# Strength, first strikes, withdrawal, limit, collateral and its targets, and what it flanks.
UNITS = {
    "warrior": (2, 0, 0, 100, 0, 0, ()),
    "archer": (3, 1, 0, 100, 0, 0, ()),
    "swordsman": (6, 0, 0, 100, 0, 0, ()),
    "musketman": (9, 0, 0, 100, 0, 0, ()),
    "catapult": (5, 0, 0, 75, 100, 6, ()),
    "knight": (10, 0, 0, 100, 0, 6, ("catapult",)),
}
IMMUNE = ("knight",)


def terms(attacker, defender, hp):
    """The defender's odds in a thousand, and the damage that each deals."""
    ours, base = UNITS[attacker][0] * 100, UNITS[defender][0] * 100
    theirs = base * hp // 100
    power = (base + theirs + 1) // 2
    factor = (ours + power + 1) // 2
    dealt = max(1, 20 * (ours + factor) // (power + factor))
    taken = max(1, 20 * (power + factor) // (ours + factor))
    return 1000 * theirs // (ours + theirs), dealt, taken


def pick(attacker, stack):
    def claim(place):
        name, hp = stack[place]
        score = UNITS[name][0] * hp
        if attacker not in IMMUNE:
            score = score * (100 + 16 * UNITS[name][1]) // 100
        if name in IMMUNE:
            score = score * (100 + 16 * UNITS[attacker][1]) // 100
        return 100 - hp < UNITS[attacker][3], score, UNITS[name][0], -place

    return stack[max(range(len(stack)), key=claim)]


def collateral(random, attacker, others):
    strength = UNITS[attacker][0] * UNITS[attacker][4] // 100
    drawn = sorted(others, key=lambda unit: -random.randint(1, 10_000) * unit[1])
    for unit in drawn[: UNITS[attacker][5] if strength else 0]:
        if unit[0] != "catapult":
            theirs = UNITS[unit[0]][0]
            middle = (strength + theirs + 1) // 2
            cap = min(50, 50 * (strength + middle) // (theirs + middle))
            old = 100 - unit[1]
            unit[1] = 100 - max(old, min(old + 10 * (strength + middle) // (theirs + middle), cap))


def attack(random, attacker, stack):
    """Whether the attacker dies."""
    defender, limit = pick(attacker, stack), UNITS[attacker][3]
    if 100 - defender[1] >= limit:
        return False
    odds, dealt, taken = terms(attacker, *defender)
    others = [unit for unit in stack if unit is not defender]
    collateral(random, attacker, others)
    hp = 100
    ours = 0 if defender[0] in IMMUNE else UNITS[attacker][1]
    theirs = 0 if attacker in IMMUNE else UNITS[defender[0]][1]
    while hp > 0 and defender[1] > 0:
        if random.randrange(1000) < odds:
            hp -= 0 if ours else taken
        elif not theirs:
            if min(100, 100 - defender[1] + dealt) > limit:
                defender[1] = 100 - limit
                return False
            defender[1] -= dealt
        ours, theirs = max(0, ours - 1), max(0, theirs - 1)
    flanked = [unit for unit in others if hp > 0 and unit[0] in UNITS[attacker][6]]
    for unit in flanked:
        unit[1] -= dealt if random.randrange(1000) >= odds else 0
    stack[:] = [unit for unit in stack if unit[1] > 0]
    return hp <= 0


def play(random, attackers, defenders):
    """How many are left on each side."""
    stack, left = [list(unit) for unit in defenders], len(attackers)
    for attacker in attackers:
        if stack and attack(random, attacker, stack):
            left -= 1
    return left, len(stack)
