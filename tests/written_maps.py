"""Small TripleA maps, written for the tests."""

from xml.sax.saxutils import quoteattr


def tag(name, /, *children, **attributes):
    written = "".join(
        f" {key}={quoteattr(str(value).lower() if type(value) is bool else str(value))}"
        for key, value in attributes.items()
    )
    return f"<{name}{written}>{''.join(children)}</{name}>\n"


def attachment(kind, name, to, options, **more):
    return tag(
        "attachment",
        *(tag("option", name=key, value=value) for key, value in options.items()),
        name=name,
        attachTo=to,
        javaClass=f"games.{kind}",
        **more,
    )


def support(giver, to, name="One", **options):
    usual = {"unitType": to, "faction": "allied", "side": "offence", "dice": "strength"}
    usual |= {"bonus": 1, "number": 1, "bonusType": name, "players": "Reds:Blues"}
    return attachment("UnitSupportAttachment", f"supportAttachment{name}", giver, usual | options)


def unit(attack=0, defence=0, cost=3, **options):
    return {"attack": attack, "defense": defence, "cost": cost, "movement": 1, **options}


def game(units, *attachments, name="Skirmish", sides=6, properties=(), board=(), more=""):
    """`board` has (territory, owner, unit, count). A territory that ends in Sea is water."""
    places = dict.fromkeys(place for place, *_ in board)
    recipes = [
        tag(
            "productionRule",
            tag("cost", resource="PUs", quantity=options["cost"]),
            tag("result", resourceOrUnit=kind, quantity=1),
            name=f"buy{kind}",
        )
        for kind, options in units.items()
    ]
    rules = [
        attachment(
            "UnitAttachment", "unitAttachment", kind, {k: v for k, v in own.items() if k != "cost"}
        )
        for kind, own in units.items()
    ]
    placed = [
        tag("unitPlacement", territory=place, owner=owner, unitType=kind, quantity=count)
        for place, owner, kind, count in board
    ]
    return '<?xml version="1.0"?>\n<!DOCTYPE game SYSTEM "game.dtd">\n' + tag(
        "game",
        tag("info", name=name),
        tag("diceSides", value=sides),
        more,
        tag("map", *(tag("territory", name=each, water=each.endswith("Sea")) for each in places)),
        tag("playerList", tag("player", name="Reds"), tag("player", name="Blues")),
        tag("unitList", *(tag("unit", name=kind) for kind in units)),
        tag("production", *recipes),
        tag("attachmentList", *rules, *attachments),
        tag("initialize", tag("unitInitialize", *placed)),
        tag(
            "propertyList", *(tag("property", name=k, value=v) for k, v in dict(properties).items())
        ),
    )
