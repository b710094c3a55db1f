"""--defend, against trying everything and against the referee."""

from collections import Counter
from functools import cache
from itertools import product
from random import Random

import pytest
from move_checker import Referee
from small_boards import PRICES, board, random_board, random_coast, with_economy

from battlecalc import aa
from battlecalc.story import spell

WALLS = "Nord-North-Rear-South-Sud"


def walls(rear, north="infantry", south="infantry", enemies=("3 infantry, tank", "2 tank")):
    armies = {"Rear": f"Reds {rear}", "North": f"Reds {north}", "South": f"Reds {south}"}
    return board(WALLS, Nord=f"Blues {enemies[0]}", Sud=f"Blues {enemies[1]}", **armies)


def all_hold(found):
    chance = 1
    for row in found.values():
        chance *= row["defence"]["holds"] if "defence" in row else 1
    return chance


@pytest.mark.parametrize("seed", range(5))
def test_no_purchase_and_division_is_better(seed, mapped, rows):
    rng = Random(seed)
    rear = {"infantry": rng.randint(1, 3), "artillery": 1, "fighter": rng.randint(0, 1)}
    enemies = [f"{rng.randint(2, 4)} infantry, {rng.randint(1, 2)} artillery" for _ in "NS"]
    money, room = rng.choice([0, 7, 13]), rng.randint(1, 2)
    on = walls(spell({k: n for k, n in rear.items() if n}), "infantry, factory", enemies=enemies)
    path = mapped(with_economy(on, incomes={"North": room}, money={"Reds": money}))

    @cache
    def holds(enemy, garrison):
        return 1 - aa(enemy, garrison, game=path, in_="North", att_player="Blues").chance

    purchases = [()]
    for size in range(1, room + 1):
        purchases += product(["infantry", "artillery", "tank", "fighter"], repeat=size)
    best = 0
    for counts in product(*[range(count + 1) for count in rear.values()]):
        north = Counter(dict(zip(rear, counts, strict=True)))
        south = Counter(rear) - north + Counter(["infantry"])
        for bought in purchases:
            if sum(PRICES[name] for name in bought) <= money:
                garrison = north + Counter(["infantry", *sorted(bought)])
                chance = holds(enemies[0], spell(garrison)) * holds(enemies[1], spell(south))
                best = max(best, chance)
    found = rows("triplea --defend 'North, South'", path)
    assert all_hold(found) == pytest.approx(best, rel=1e-3)
    assert all(row["defence"]["proven"] for row in found.values())
    assert sum(found["North"]["defence"]["placed"].values()) <= room


def test_one_place_may_give_units_to_another(mapped, rows):
    armies = {"North": "Reds 9 infantry", "South": "Reds infantry"}
    on = board("Nord-North-South-Sud", Nord="Blues 2 infantry", Sud="Blues 4 infantry", **armies)
    found = rows("triplea --defend 'North, South'", mapped(on))
    gained = found["South"]["defence"]["units"]["infantry"]
    assert 4 <= gained <= 6
    assert found["North"]["battle"]["defender"] == {"infantry": 9 - gained}


def test_a_chance_asks_for_the_cheapest_reinforcement(mapped, rows, run):
    path = mapped(walls("8 infantry, fighter"))
    south = rows("triplea --defend 'South 90%'", path)["South"]
    fewer = south["defence"]["units"]["infantry"] - 1
    assert south["defence"]["holds"] >= 0.9 > 1 - aa("2 tank", f"{1 + fewer} inf", game=path).chance
    assert rows("triplea --defend South --hold 90%", path)["South"]["defence"] == south["defence"]
    status, out, err = run("triplea --defend South --hold 100%", path)
    assert status == 1 and "short in South (100%)" in err and "Move" in out


def test_a_place_past_saving_draws_no_units(mapped, rows):
    on = walls("4 infantry", enemies=("9 tank", "2 tank"))
    found = rows("triplea --defend 'North, South'", mapped(on))
    assert [row["defence"]["units"] for row in found.values()] == [{}, {"infantry": 4}]


def test_a_capital_is_not_given_up_for_another_place(mapped, rows):
    on = walls("20 infantry", enemies=("16 tank", "13 tank"))
    path = mapped(with_economy(on, capitals={"North": "Reds"}))
    found = rows("triplea --defend 'North, South'", path)
    assert [row["defence"]["units"] for row in found.values()] == [{"infantry": 20}, {}]


def test_an_ally_is_defended_until_the_player_moves_again(mapped, run, rows):
    armies = {"Home": "Reds 4 infantry", "Friend": "Pinks infantry", "Far": "Greens 2 tank"}
    path = mapped(board("Home-Friend-Far", **armies))
    assert rows("triplea --defend Friend", path)["Friend"]["defence"]["units"] == {"infantry": 4}
    assert "nothing that its owner may add" in run("triplea --defend Friend", path).err


def test_a_threat_that_an_earlier_enemy_opens_is_defended_against(mapped, rows):
    armies = {"Home": "Reds 5 infantry", "Post": "Reds infantry", "Gap": "Pinks infantry"}
    on = board("Home-Post-Gap-Near Gap-Far", Near="Blues 9 infantry", Far="Greens 6 tank", **armies)
    found = rows("triplea --defend Post", mapped(on))
    assert found["Post"]["defence"]["units"] == {"infantry": 5}
    opened = found["Post (opened)"]
    falls = opened["chance"] * opened["opened_by"]["chance"]
    assert found["Post"]["defence"]["holds"] == pytest.approx(1 - falls)


def test_submarines_alone_hold_no_zone_that_a_surface_ship_could(mapped, rows):
    on = board("Home-Sea1-Isle", Home="Reds factory", Isle="Blues fighter")
    prices = {"submarine": 6, "destroyer": 8}
    path = mapped(with_economy(on, incomes={"Home": 2}, money={"Reds": 12}, prices=prices))
    assert rows("triplea --defend Sea1", path)["Sea1"]["defence"]["bought"] == {"destroyer": 1}


def test_a_capital_is_not_risked_for_a_long_shot(mapped, rows):
    armies = {"North": "Reds 12 infantry", "South": "Reds infantry"}
    on = board("Nord-North-South-Sud", Nord="Blues 5 tank", Sud="Blues 11 tank", **armies)
    found = rows("triplea --defend South", mapped(with_economy(on, capitals={"North": "Reds"})))
    assert found["South"]["defence"]["units"] == {}
    assert found["North"]["defence"]["holds"] > 0.99


def test_a_carrier_brings_an_allys_aircraft(mapped, rows):
    armies = {"Sea1": "Reds carrier, Pinks 2 fighter", "Sea2": "Reds destroyer"}
    on = board("Sea1-Sea2-Sea3", Sea3="Blues 2 cruiser", **armies)
    sea = rows("triplea --defend Sea2", mapped(on))["Sea2"]
    assert sea["defence"]["units"] == {"carrier": 1, "fighter": 2}
    assert sea["battle"]["defender"]["fighter"] == 2


def test_money_and_units_may_be_held_back(mapped, rows):
    on = walls("2 infantry", "factory")
    path = mapped(with_economy(on, incomes={"North": 3}, money={"Reds": 30}))
    north = rows("triplea --defend North --def-buy 7 --keep Rear", path)["North"]["defence"]
    assert sum(PRICES[name] * count for name, count in north["bought"].items()) in (6, 7)
    assert north["units"] == north["placed"] == north["bought"] and not north["moves"]


def test_a_blocker_stops_a_blitz(mapped, rows, run):
    armies = {"Field": "Blues 6 tank", "Gap": "Reds", "Post": "Reds 2 infantry"}
    path = mapped(board("Field-Gap-Post", **armies))
    post = rows("triplea --defend Post", path)["Post"]
    assert post["before"]["chance"] > 0.99 and post["chance"] == 0
    assert [(move["units"], move["route"]) for move in post["defence"]["moves"]] == [
        ({"infantry": 1}, ["Post", "Gap"])
    ]
    assert "nothing can attack" in run("triplea --defend Post", path).out


def test_the_last_unit_stays_in_a_road_that_it_bars(mapped, rows):
    armies = {"Field": "Blues 6 tank", "Gap": "Reds 3 infantry", "Post": "Reds infantry"}
    on = board("Field-Gap-Post-Side", Side="Blues 3 infantry", **armies)
    post = rows("triplea --defend Post", mapped(on))["Post"]
    assert post["defence"]["units"] == {"infantry": 2}
    assert post["battle"]["attacker"] == {"infantry": 3}


def test_a_weakened_place_is_listed_and_a_capital_defended(mapped, run):
    armies = {"North": "Reds 6 infantry", "South": "Reds infantry"}
    on = board("Nord-North-South-Sud", Nord="Blues 3 infantry", Sud="Blues 4 infantry", **armies)
    assert "Left in more danger: North (" in run("triplea --defend South", mapped(on)).out
    _, out, err = run(
        "triplea --defend South", mapped(with_economy(on, capitals={"North": "Reds"}))
    )
    assert "North: the moves would endanger this capital" in err and "Both hold" in out


def test_the_defence_has_what_the_attacks_leave(mapped, rows):
    armies = {"Home": "Reds 3 infantry, fighter", "Ford": "Blues infantry", "Rear": "Reds tank"}
    path = mapped(board("Rear-Home-Ford Home-Mill", Mill="Blues 3 tank", **armies))
    home = rows("triplea --take 'Ford 70%' --defend Home", path)["Home"]
    assert home["battle"]["defender"].get("fighter") == 1
    assert home["battle"]["defender"].get("infantry", 0) < 3


def test_aircraft_that_no_place_needs_are_landed(mapped, rows):
    armies = {"Home": "Reds 2 infantry, bomber", "Ford": "Blues 2 infantry", "Far": "Reds tank"}
    on = board(
        "Rear-Home-Ford Far-Sea1-Sea2-Sea3-Mill-Keep",
        Rear="Reds",
        Keep="Reds infantry",
        Mill="Blues tank",
        **armies,
    )
    moves = rows("triplea --take Ford --defend Keep", mapped(on))["Keep"]["defence"]["moves"]
    assert [(move["units"], move["route"][0]) for move in moves] == [({"bomber": 1}, "Ford")]


@pytest.mark.parametrize(
    "asked, words",
    [
        ("--defend Nord", "belongs to the Blues"),
        ("--defend North --threats", "a question of its own"),
        ("--defend North --need 90%", "--take"),
        ("--threats --def-buy 9", "Add --defend"),
    ],
)
def test_a_defence_that_makes_no_sense_is_refused(mapped, refusal, asked, words):
    assert words in refusal(f"triplea {asked}", mapped(walls("infantry")))


@pytest.mark.parametrize("on", [*map(random_board, range(4)), *map(random_coast, range(2))])
def test_the_referee_accepts_the_moves(on, mapped, rows):
    path = mapped(on)
    threatened = [label for label in rows("triplea --threats", path) if "(" not in label][:3]
    found = rows(f"triplea --defend '{','.join(threatened)}'", path)
    defences = {label: row["defence"] for label, row in found.items() if "defence" in row}
    moves = [move for defence in defences.values() for move in defence["moves"]]
    units = Referee(on, "Reds").play_non_combat(moves)
    for label in defences:
        standing = found[label]["battle"]["defender"]
        assert standing.items() <= dict(units[label]).items()
