"""Where transports force a choice, the all-in force is the best that they can bring."""

import pytest
from move_checker import Referee
from small_boards import board


@pytest.mark.parametrize(
    ("west", "east", "best", "others"),
    [
        # The same number land either way, so only the odds can tell these apart.
        ("tank, mech", "artillery", "tank, artillery", ["tank, mech", "mech, artillery"]),
        # The transport that can go to either shore must leave West to the one that cannot.
        ("2 infantry, mech", "tank", "2 infantry, mech, tank", ["2 infantry, tank"]),
        ("tank", "infantry, mech", "infantry, mech, tank", ["infantry, tank", "infantry, mech"]),
    ],
)
def test_the_best_loads_are_sent(west, east, best, others, mapped, rows, solve):
    armies = {"West": f"Reds {west}", "East": f"Reds {east}", "Isle": "Blues 2 infantry"}
    fleets = {"Sea1": "Reds transport", "Sea3": "Reds transport"}
    on = board("West-Sea1-Sea2-Isle East-Sea3-Sea2 West-Sea3", **armies, **fleets)
    path = mapped(on)
    wanted, *worse = [solve(f"aa {army} vs 2 infantry --game", path) for army in [best, *others]]
    assert all(each["chance"] < wanted["chance"] for each in worse)

    for found in (
        rows("triplea --targets", path)["Isle"],
        solve("aa --in Isle --all-in --game", path),
    ):
        assert found["battle"]["attacker"] == wanted["battle"]["attacker"]
        assert found["chance"] == pytest.approx(wanted["chance"])
        assert Referee(on, "Reds").play(found["moves"])["Isle"] == wanted["battle"]["attacker"]
