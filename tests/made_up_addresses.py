"""Addresses in the forms of several countries, on made-up streets, and slips in typing them."""

import random

_FORMS = (
    "{number} {Name} Street",
    "{flat}/{number} {Name} Road",
    "{number}{letter} {Name} Ave",
    "{Name}straße {number}",
    "{Name}weg {number}{letter}",
    "{Name}katu {number} {letter} {flat}",
    "{number} bis, rue de {Name}",
    "Calle {Name}, {number}",
    "Rua São {Name} {number}",
    "{number}/{flat} Đường {Name}",
    "{han}路{flat}段{number}號",
    "{han}街{number}巷{flat}號",
)
_SYLLABLES = ["ba", "ker", "mül", "lin", "dor", "sa", "ven", "to", "ri", "el", "gar", "né", "hu", "pol", "çi", "wen"]
_HAN = "山水花木竹石雲風林松梅江"


def made_up_addresses(count, seed=1):
    """Each street has some ten of them, so that many differ only in their numbers."""
    chance, found = random.Random(seed), {}
    while len(found) < count:
        street = {"Name": "".join(chance.sample(_SYLLABLES, 3)).title(), "han": "".join(chance.sample(_HAN, 2))}
        form = chance.choice(_FORMS)
        for _ in range(10):
            house = {"number": chance.randint(1, 40), "flat": chance.randint(1, 4), "letter": chance.choice("AB")}
            found[form.format(**street, **house)] = None
    return list(found)[:count]


def with_a_slip(address, chance):
    """Drop, double, change or swap a letter or a space. A slip in a digit would name another house."""
    at = chance.choice([at for at, sign in enumerate(address) if not sign.isdigit()])
    before, sign, after = address[:at], address[at], address[at + 1 :]
    other = chance.choice(_HAN if sign > "\u3000" else "abcdefghijklmnopqrstuvwxyz")
    return before + chance.choice([after, 2 * sign + after, other + after, after[:1] + sign + after[1:]])
