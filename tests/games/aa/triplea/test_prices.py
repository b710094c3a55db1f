"""What a map's units cost, with no player and in old saves."""

import pytest
from outposts import UNITS, Save

from battlecalc import aa
from battlecalc.games.aa.triplea.game import MONEY, Nation, Recipe
from battlecalc.games.aa.triplea.prices import costs
from battlecalc.games.aa.triplea.saves.opening import read_save


def saved(tmp_path, engine, zeroes):
    save = Save("2026.3" if "+" in engine else engine)
    save.engine = engine  # Only the newest layout has a header of any text, such as a build's.
    for name in zeroes:
        save.attachment(save.types[name])["tuv"] = 0
    return save.write(tmp_path / "a.tsvg")


@pytest.mark.parametrize(
    ("engine", "zeroes", "counts"),
    [
        ("1.9", UNITS, False),
        ("2.5", ["infantry"], False),
        ("2.6+14485", ["infantry"], False),
        ("2.6+14486", ["infantry"], True),
        ("2026.3", ["infantry"], True),
        ("2026.3", UNITS, False),
    ],
)
def test_a_value_of_zero_counts_only_where_it_was_meant(engine, zeroes, counts, tmp_path):
    result = aa("armour", "infantry", rules=saved(tmp_path, engine, zeroes))
    assert result.defender.expected_cost == (0 if counts else 3 * result.defender.expected_loss)


def test_with_no_player_a_unit_costs_what_most_players_pay(tmp_path):
    with open(saved(tmp_path, "2.5", []), "rb") as file:
        game = read_save(file)
    full, cheap = (Recipe("battleship", 1, {MONEY: price}) for price in (20, 17))

    def cost(player, **prices):
        players = {name: Nation(recipes=recipes) for name, recipes in prices.items()}
        return costs(game._replace(recipes=[full, cheap], players=players), player)["battleship"]

    assert cost(None, Reds=[full], Blues=[]) == 20
    assert cost(None, Reds=[full], Blues=[cheap]) == 20
    assert cost(None, Reds=[full], Blues=[cheap], Greens=[cheap]) == 17
    assert cost("Blues", Reds=[full], Blues=[cheap]) == 17
    # One who cannot buy it is charged the mean of all recipes, as in TripleA.
    assert cost("Blues", Reds=[full], Blues=[]) == 19
