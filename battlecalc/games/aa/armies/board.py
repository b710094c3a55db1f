"""The armies that --in and --from take from a TripleA board, and whose they are."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import cast

from battlecalc.errors import ImpossibleBattleError, NotModelledError, OptionError
from battlecalc.games.aa.armies.players import Placed, Player, player
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.options import Options
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.aa.triplea import board
from battlecalc.games.aa.triplea.caveats import terrain
from battlecalc.games.aa.triplea.game import ALLIED, FIGHT, NEUTRAL, RAID, Game, Pending, Piece
from battlecalc.games.aa.triplea.rules import GameRules
from battlecalc.games.common.armies import totals
from battlecalc.text import clean, listing, printable, quote, squash, suggest


def place(source: Source, options: Options, notes: list[str]) -> Placed:
    rules = cast(GameRules, source)
    game = rules.game
    notes += game.notes
    site = None if options.in_ is None else _named("--in", options.in_, game.territories)
    origins = _origins(options.from_, game)
    pending = board.pending_in(game, site or "", RAID if options.raid else FIGHT)
    ours = _attacker(options, game, site, origins, pending)
    typed_attack = bool(options.attacker or origins)

    attackers = [] if typed_attack or site is None else _pending(game, site, ours, pending, options)
    water = None if site is None else game.territories[site].water
    attackers += _from(
        game, origins, ours, _is_water(game, water, options, origins), bool(options.raid)
    )
    defenders = (
        []
        if options.defender or site is None
        else _defenders(game, site, ours, pending, options, typed_attack)
    )
    scramblers = _scramblers(game, site, ours, options)
    if site and not (options.defender or options.raid or defenders or scramblers):
        raise ImpossibleBattleError(f"--in: {quote(site)} has no defenders. Give some with --def.")
    theirs = _defender(options, game, site, defenders + scramblers)
    _check_first_round(game, ours, theirs, notes)

    effects = game.territories[site].effects if site else ()
    attack, defence = (
        _Owners(rules, player(source, name, options, attacking), effects)
        for name, attacking in ((ours, True), (theirs, False))
    )
    troops = attack.troops(attackers), defence.troops(defenders + scramblers)
    by_sea = [piece for piece in attackers if piece.landed and board.is_land(game, piece)]
    return Placed(
        attack.player,
        defence.player,
        *troops,
        totals([(u.name, n) for u, n in attack.troops(by_sea)]) if by_sea and not water else None,
        totals([(unit.name, count) for unit, count in defence.troops(scramblers)]),
        site,
        water,
        tuple(origins),
    )


def _named(option: str, typed: str, names: Collection[str]) -> str:
    if typed in names:
        return typed
    wanted = squash(typed.strip("\"' "))
    found = [name for name in names if squash(name) == wanted]
    # Players write `SZ 110` for `110 Sea Zone`, and the other way round.
    found = found or [name for name in names if _zone(name) and _zone(name) == _zone(typed)]
    found = found or _beginning(typed, names)
    if len(found) == 1:
        return found[0]
    if found:
        some = listing([*map(quote, found[:5]), *(["more"] if found[5:] else [])], "or")
        raise OptionError(f"{option}: {quote(typed)} could be {some}. Write it out.")
    by_lower = {name.lower(): name for name in names}
    hint = suggest(typed.lower(), by_lower, shown=by_lower)
    if not hint and len(names) <= 30:
        hint = printable(f"It has {listing(list(names) or ['none'])}.")
    raise OptionError(f"{option}: this game has no {quote(typed)}. {hint}".strip())


def _beginning(typed: str, names: Collection[str]) -> list[str]:
    """The names that start so. A number is never the start of a longer one."""
    start = squash(typed.strip("\"' "))
    return [
        name
        for name in (names if len(start) > 2 else ())
        if squash(name).startswith(start)
        and not (start[-1].isdigit() and squash(name)[len(start) :][:1].isdigit())
    ]


def _zone(name: str) -> str | None:
    plain = squash(name)
    number = plain.replace("seazone", "").replace("sz", "")
    return number.lstrip("0") if number.isdigit() and number != plain else None


def _origins(typed: str | Sequence[str], game: Game) -> list[str]:
    """A territory's own name may have a comma in it."""
    known, origins = set(map(squash, game.territories)), []
    for text in [typed] if isinstance(typed, str) else typed:
        parts = [part for part in clean(text).replace(";", ",").split(",") if part.strip()]
        while parts:
            length = next((n for n in (3, 2) if squash(",".join(parts[:n])) in known), 1)
            origins.append(_named("--from", ",".join(parts[:length]).strip(), game.territories))
            del parts[:length]
    return list(dict.fromkeys(origins))


def _attacker(
    options: Options, game: Game, site: str | None, origins: list[str], pending: Pending | None
) -> str | None:
    if options.att_player is not None:
        return _named("--att-player", options.att_player, game.players)
    if pending and not origins:
        return pending.attacker
    current = game.turn.player if game.turn else None
    owners = {
        piece.owner
        for name in origins
        for piece in game.territories[name].pieces
        if not game.units[piece.type].flag("isInfrastructure")
    }
    if origins and current in owners:
        return current
    if not origins:
        # Whoever asks about their own land is asking about a defence.
        owner = game.territories[site].owner if site else NEUTRAL
        return None if current and game.stance(current, owner) == ALLIED else current
    holders = owners & {game.territories[name].owner for name in origins}
    for candidates in (owners, holders):
        if len(candidates) == 1:
            return min(candidates)
    if not owners:
        raise ImpossibleBattleError(f"--from: there are no units in {quote(listing(origins))}.")
    raise OptionError(
        printable(f"--from: {listing(sorted(owners))} have units there. Choose with --att-player.")
    )


def _defender(options: Options, game: Game, site: str | None, pieces: list[Piece]) -> str | None:
    if options.def_player is not None:
        return _named("--def-player", options.def_player, [*game.players, NEUTRAL])
    owners: Counter[str] = Counter()
    for piece in pieces:
        owners[piece.owner] += piece.quantity
    owner = game.territories[site].owner if site else NEUTRAL
    if owner in owners or not owners:
        return owner if owner in owners or owner != NEUTRAL else None
    return owners.most_common(1)[0][0]


def _pending(
    game: Game, site: str, attacker: str | None, pending: Pending | None, options: Options
) -> list[Piece]:
    """The attackers of the battle that waits there."""
    if pending and pending.begun:
        raise ImpossibleBattleError(
            f"--in: the battle in {quote(site)} has begun, and the save does not hold the hits "
            "that are yet to be taken. Type what is left with --att and --def."
        )
    if pending and options.raid:
        return list(pending.attackers)
    pieces = board.attackers(game, site, attacker) if attacker and game.turn else []
    if not pending and not (
        pieces and (options.scramble or board.is_contested(game, site, attacker or ""))
    ):
        raid = " A raid is: add --raid." if board.pending_in(game, site, RAID) else ""
        raise ImpossibleBattleError(
            f"--in: no battle is pending in {quote(site)}.{raid} Give attackers with "
            "--att or --from."
        )
    return pieces + (board.bombarding(game, pending) if pending else [])


def _is_water(game: Game, water: bool | None, options: Options, origins: list[str]) -> bool:
    if water is not None:
        return water
    return options.at_sea or (
        bool(origins) and all(game.territories[name].water for name in origins)
    )


def _from(
    game: Game, origins: list[str], owner: str | None, water: bool, raid: bool
) -> list[Piece]:
    """Land units from a sea zone land, and its ships bombard."""
    found = []
    for name in origins:
        territory = game.territories[name]
        own = [piece for piece in territory.pieces if piece.owner == owner]
        pieces = [p for p in board.able(game, own, water) if _can_attack(game, p, raid)]
        if territory.water and not water:
            pieces = [p._replace(landed=board.is_land(game, p)) for p in pieces]
            if any(piece.landed for piece in pieces):
                pieces += [p for p in own if game.units[p.type].flag("canBombard")]
        else:
            pieces = [piece._replace(landed=False) for piece in pieces]
        if not pieces:
            raise ImpossibleBattleError(
                printable(
                    f"--from: {quote(name)} has no units of the {owner} that can fight in "
                    "this battle."
                )
            )
        found += pieces
    return found


def _can_attack(game: Game, piece: Piece, raid: bool) -> bool:
    own = game.units[piece.type]
    if raid:
        escorts = own.flag("canEscort") and game.properties.flag(
            "Raids May Be Preceeded By Air Battles"
        )
        return own.flag("isStrategicBomber") or escorts
    gives = any(rule.giver == piece.type for rule in game.supports)
    idle = not (own.number("attack") or gives) and (
        own.flag("isInfrastructure") or own.flag("isAAforCombatOnly")
    )
    stays = own.flag("canNotMoveDuringCombatMove") or own.number("movement", 1) <= 0
    stays |= "movement" not in own and own.flag("isInfrastructure")
    return not (idle or stays)


def _defenders(
    game: Game,
    site: str,
    attacker: str | None,
    pending: Pending | None,
    options: Options,
    typed: bool,
) -> list[Piece]:
    if options.raid:
        raid = pending or Pending(site, RAID, attacker or "", "", (), ())
        return board.raid_defenders(game, site, attacker, board.raid_target(game, raid))
    # Those at peace stand aside from a battle that is pending, but not from one only imagined.
    return board.defenders(game, site, attacker, at_war_only=not typed)


def _scramblers(
    game: Game, site: str | None, attacker: str | None, options: Options
) -> list[Piece]:
    if not options.scramble:
        return []
    if site is None or attacker is None:
        raise OptionError("--scramble needs the place and the attacker: add --in and --att-player.")
    return board.scramblers(game, site, attacker)


def _check_first_round(game: Game, ours: str | None, theirs: str | None, notes: list[str]) -> None:
    attacker, defender = game.players.get(ours or ""), game.players.get(theirs or "")
    if not (attacker and attacker.dominates_first_round) or (
        defender and defender.resists_domination
    ):
        return
    rule = printable(f"In the game's first round, defenders against the {ours} hit only on a 1")
    if game.turn is None:
        notes.append(f"{rule}; these are the odds of later rounds.")
    elif game.turn.round == 1:
        raise NotModelledError(f"{rule} (dominatingFirstRoundAttack), which is not modelled.")


class _Owners:
    """One side's units. An ally's are named apart wherever that ally's rules make them differ."""

    def __init__(self, rules: GameRules, leader: Player, effects: Iterable[str]) -> None:
        self.source, self.own = rules, leader.rules.units
        caveats = (*leader.rules.caveats, *terrain(rules.types, list(effects)))
        self.player = leader._replace(rules=leader.rules._replace(caveats=caveats))

    def troops(self, pieces: list[Piece]) -> Troops:
        found: dict[str, tuple[Unit, int]] = {}
        for piece in sorted(pieces, key=lambda piece: piece.type):
            unit = self._unit(piece)
            unit = unit.with_damage(max(0, min(piece.hits, unit.hit_points - 1)))
            found[unit.name] = unit, found.get(unit.name, (unit, 0))[1] + piece.quantity
        return list(found.values())

    def _unit(self, piece: Piece) -> Unit:
        key = self.source.types.keys[piece.type]
        usual, owner_rules = self.own[key], self.source.rules(piece.owner, self.player.tech)
        unit = owner_rules.units[key]._replace(for_sale=usual.for_sale)
        if unit == usual or piece.owner == self.player.name:
            return usual
        name = f"{piece.owner} {unit.name}"
        unit = unit._replace(shown_as=name, damaged_as=f"damaged {name}")
        rules = self.player.rules
        caveats = tuple(
            dict.fromkeys((*rules.caveats, *(c for c in owner_rules.caveats if c.unit == key)))
        )
        rules = rules._replace(units={**rules.units, name.lower(): unit}, caveats=caveats)
        self.player = self.player._replace(rules=rules)
        return unit
