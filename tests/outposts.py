"""Outposts, a small game of our own, as each TripleA engine would save it.

Run this file to rewrite `examples/outposts.tsvg`.
"""

import gzip
from pathlib import Path

from java_streams import Enum, Java, array_list, hash_map, hash_set, stream

ENGINES = "1.9", "2.0", "2.5", "2.6", "2026.3"

PLAIN = {
    **dict.fromkeys(("isAir", "isSea", "chooseBestRoll", "isInfrastructure", "canBombard"), False),
    **dict.fromkeys(("isDestroyer", "isCombatTransport", "isAAforCombatOnly"), False),
    **dict.fromkeys(("mayOverStackAA", "damageableAA", "isStrategicBomber"), False),
    **dict.fromkeys(("attack", "defense", "isMarine", "offensiveAttackAA"), 0),
    **dict.fromkeys(("attackRolls", "defenseRolls", "hitPoints", "attackAA", "maxRoundsAA"), 1),
    **dict.fromkeys(("bombard", "transportCapacity", "attackAAmaxDieSides", "maxAAattacks"), -1),
    "typeAA": "AA",
    "targetsAA": None,
}
PLANE, SHIP, BUILDING = {"isAir": True}, {"isSea": True}, {"isInfrastructure": True}
UNITS = {
    "infantry": (3, 1, 2, {}),
    "artillery": (4, 2, 2, {}),
    "armour": (6, 3, 3, {}),
    "fighter": (10, 3, 4, {**PLANE, "canScramble": True, "maxScrambleDistance": 1}),
    "bomber": (12, 4, 1, {**PLANE, "isStrategicBomber": True}),
    "submarine": (6, 2, 1, SHIP),
    "destroyer": (8, 2, 2, {**SHIP, "isDestroyer": True}),
    "battleship": (20, 4, 4, {**SHIP, "hitPoints": 2, "canBombard": True}),
    "transport": (7, 0, 0, {**SHIP, "transportCapacity": 5}),
    "airfield": (15, 0, 0, {**BUILDING, "isAirBase": True, "maxScrambleCount": 2}),
    "factory": (
        *(15, 0, 0),
        {**BUILDING, "canBeDamaged": True, "maxDamage": 10, "isAAforBombingThisUnitOnly": True},
    ),
}
ON = (
    "Air Attack Sub Restricted",
    "Defending Subs Sneak Attack",
    "Transport Casualties Restricted",
    "Naval Bombard Casualties Return Fire",
    "Damage From Bombing Done To Units Instead Of Territories",
    "Scramble Rules In Effect",
    "Scramble To Sea Only",
)


class Save:
    """Reds and Blues at war, on a board that the caller fills."""

    def __init__(self, engine="2.5", properties=()):
        self.engine, self.version = engine, tuple(map(int, engine.split(".")))
        self.properties = {**dict.fromkeys(ON, True), **dict(properties)}
        self.players = {name: self.player(name) for name in ("Reds", "Blues")}
        self.types = {name: self.unit_type(name) for name in UNITS}
        self.types["artillery"].parent.fields["attachments"].extras += [
            "supportAttachmentArtillery",
            self.support(),
        ]
        self.territories, self.neighbours, self.battles, self.waits = {}, {}, [], {}
        self.advances = [
            self.named("SuperSubsAdvance", "superSub", {"techAbilityAttachment": self.abilities()})
        ]
        self.state = {"needToScramble": True, "needToAddBombardmentSources": True}

    def named(self, kind, name, attachments=(), **fields):
        parent = Java("game.NamedAttachable", name=name, attachments=hash_map(attachments))
        return Java(f"game.{kind}", parent=parent, **fields)

    def unused(self, empty):
        """From 2.6 an attachment's unused collections are null."""
        return None if self.version >= (2, 6) else empty

    def amounts(self, entries=()):
        return Java("game.IntegerMap", mapValues=hash_map(entries))

    def player(self, name):
        tech = Java("game.TechAttachment", superSub=False, genericTech=self.unused(hash_map()))
        return self.named("GamePlayer", name, {"techAttachment": tech}, productionFrontier=None)

    def unit_type(self, name):
        _, attack, defence, own = UNITS[name]
        fields = {**PLAIN, "attack": attack, "defense": defence, **own}
        fields["willNotFireIfPresent"] = self.unused(hash_set())
        fields["consumesUnits"] = self.unused(self.amounts())
        sub = name == "submarine"
        if self.version != (2, 0):
            fields |= {"isSub": sub, "isSuicide": False}
        if self.version >= (2, 0):
            expanded = sub and self.version == (2, 0)
            fields |= {"isFirstStrike": expanded, "canEvade": expanded}
            for key in ("canNotTarget", "canNotBeTargetedBy"):
                fields[key] = None if sub else self.unused(hash_set())
        return self.named("UnitType", name, {"unitAttachment": Java("game.UnitRules", **fields)})

    def support(self):
        kind = Java("game.BonusType", name="gun", count=1) if self.version > (1, 9) else "gun"
        return Java(
            "game.UnitSupportAttachment",
            **dict.fromkeys(("offence", "allied", "strength"), True),
            **dict.fromkeys(("defence", "enemy", "roll", "impArtTech"), False),
            bonus=1,
            number=1,
            bonusType=kind,
            unitType=hash_set([self.types["infantry"]]),
            players=array_list(self.players.values()),
        )

    def abilities(self):
        unused = ("defenseBonus", "attackRollsBonus", "defenseRollsBonus", "radarBonus")
        return Java(
            "game.TechAbilityAttachment",
            attackBonus=self.amounts({self.types["submarine"]: 1}),
            unitAbilitiesGained=self.unused(hash_map()),
            **{name: self.unused(self.amounts()) for name in unused},
        )

    def attachment(self, named):
        """The fields of an object's first attachment."""
        return named.parent.fields["attachments"].extras[2].fields

    def territory(self, name, *near, water=False):
        collection = Java("game.UnitCollection", units=array_list())
        owner = None if water else self.players["Blues"]
        self.territories[name] = self.named(
            "Territory", name, water=water, owner=owner, unitCollection=collection
        )
        for other in near:
            self.neighbours.setdefault(name, []).append(other)
            self.neighbours.setdefault(other, []).append(name)

    def place(self, site, owner, army, **state):
        state = {"hits": 0, "unitDamage": 0, "wasAmphibious": False, "submerged": False, **state}
        whose = {"owner": self.players[owner], "transportedBy": None}
        units = [
            Java("game.Unit", type=self.types[name], **whose, **state)
            for name, count in army.items()
            for _ in range(count)
        ]
        there = self.territories[site].fields["unitCollection"].fields
        there["units"] = array_list([*there["units"].extras[1:], *units])
        return units

    def battle(self, site, attackers, defenders, kind="MustFightBattle", origin=None, **more):
        fields = {
            "isOver": False,
            "battleSite": self.territories[site],
            "attacker": self.players["Reds"],
            "defender": self.players["Blues"],
            "attackingUnits": array_list(attackers),
            "defendingUnits": array_list(defenders),
            "bombardingUnits": array_list(),
            "attackingFromMap": hash_map(
                {self.territories[origin]: array_list(attackers)} if origin else ()
            ),
        }
        if kind not in ("FinishedBattle", "NonFightingBattle"):
            fields["stack"] = Java("game.ExecutionStack", currentStep=more.pop("step", None))
        self.battles.append(Java(f"game.{kind}", **(fields | more)))
        return self.battles[-1]

    def aim_raid(self, raid, target):
        targets = hash_map({target: raid.fields["attackingUnits"]})
        dated = self.version >= (2026,)
        raid.fields["targets"] = hash_map() if dated else targets
        if dated:
            raid.fields["targetsForAaFire"] = targets

    def data(self):
        war = self.named(
            "RelationshipType",
            "war",
            {"relationshipTypeAttachment": Java("game.Stance", archeType="war")},
        )
        pair = Java("game.Related", player1=self.players["Reds"], player2=self.players["Blues"])
        money, places = self.named("Resource", "PUs"), self.territories
        recipes = {
            name: Java(
                "game.ProductionRule",
                costs=self.amounts({money: UNITS[name][0]}),
                results=self.amounts({unit_type: 1}),
            )
            for name, unit_type in self.types.items()
        }
        settings = {
            name: Java(
                f"game.{'Boolean' if type(value) is bool else 'Number'}Property", value=value
            )
            for name, value in self.properties.items()
        }
        links = {places[n]: hash_set(map(places.get, near)) for n, near in self.neighbours.items()}
        step = Java("game.GameStep", name="redCombatMove", player=self.players["Reds"])
        return Java(
            "game.GameData",
            gameName="Outposts",
            diceSides=6,
            properties=Java(
                "game.Properties",
                constantProperties=hash_map(),
                editableProperties=hash_map(settings),
            ),
            unitTypeList=Java("game.UnitTypeList", unitTypes=hash_map(self.types)),
            technologyFrontier=Java("game.Frontier", techs=array_list(self.advances)),
            playerList=Java("game.PlayerList", players=hash_map(self.players)),
            productionRuleList=Java("game.RuleList", productionRules=hash_map(recipes)),
            relationships=Java(
                "game.Tracker",
                relationships=hash_map({pair: Java("game.Relationship", relationshipType=war)}),
            ),
            map=Java(
                "game.GameMap", territories=array_list(places.values()), connections=hash_map(links)
            ),
            territoryEffectList=hash_map(),
            sequence=Java("game.Sequence", steps=array_list([step]), currentIndex=0, round=3),
        )

    def bytes(self):
        tracker = Java(
            "game.BattleTracker",
            pendingBattles=hash_set(self.battles),
            dependencies=hash_map({late: hash_set(early) for late, early in self.waits.items()}),
            noBombardAllowed=hash_set(),
        )
        state = Java("game.BattleExtendedDelegateState", battleTracker=tracker, **self.state)
        major, minor = self.version
        header = self.engine if major > 2000 else Java("game.Version", major=major, minor=minor)
        prefix = "m_" if self.version == (1, 9) else ""
        raw = stream(header, self.data(), "battle", state, "<EndDelegateList>", prefix=prefix)
        return gzip.compress(raw, mtime=0)

    def write(self, path):
        Path(path).write_bytes(self.bytes())
        return path


def a_turn(engine="2.5", properties=(), ford="Ford"):
    """An attack overland, a sea battle, a landing that waits on it, a raid and a walkover."""
    save = Save(engine, properties)
    save.territory("Camp")
    save.territories["Camp"].fields["owner"] = save.players["Reds"]
    save.territory(ford, "Camp")
    save.territory("Moor", "Camp")
    save.territory("Mill", ford)
    save.territory("Sound", water=True)
    save.territory("Isle", "Sound")
    save.place("Camp", "Reds", {"infantry": 2, "armour": 1})

    def fight(site, reds, blues, origin="Camp", **state):
        sides = save.place(site, "Reds", reds, **state), save.place(site, "Blues", blues)
        return save.battle(site, *sides, origin=origin)

    fight(ford, {"infantry": 4, "artillery": 1, "fighter": 1}, {"infantry": 4})
    navy = {"battleship": 1, "submarine": 2, "transport": 1}
    sea = fight("Sound", navy, {"destroyer": 1, "submarine": 1}, origin=None)
    isle = {"infantry": 1, "fighter": 1, "airfield": 1}
    landing = fight("Isle", {"infantry": 1, "armour": 2}, isle, "Sound", wasAmphibious=True)
    save.waits[landing] = [sea]
    works = save.place("Mill", "Blues", {"factory": 1}, unitDamage=2)
    bombers = save.place("Mill", "Reds", {"bomber": 2})
    raid = save.battle(
        "Mill", bombers, works, "StrategicBombingRaidBattle", battleType=Enum("RAID")
    )
    save.aim_raid(raid, works[0])
    save.battle("Moor", save.place("Moor", "Reds", {"infantry": 1}), [], "FinishedBattle")
    return save


if __name__ == "__main__":
    a_turn().write(Path(__file__).parent.parent / "examples" / "outposts.tsvg")
