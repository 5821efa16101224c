"""Arguments for any field of the schema: plausible ones, and then each in turn made awkward."""

import re
from datetime import timedelta

from graphql import get_nullable_type, is_enum_type, is_input_object_type, is_list_type, is_non_null_type
from sqlalchemy import select

from stackroom.loaders import cursors
from stackroom.models.core import clock
from stackroom.models.core.keys import target_of
from stackroom.models.tables import MODELS, Entity, Item, Membership, Work
from stackroom.services.storage import global_id

ENTITIES = {model.__name__: model for model in MODELS.values() if issubclass(model, Entity)}
# For the ids that are named after neither a type nor a column.
MEANT = {
    "Resource": ["Room", "Equipment", "Librarian"],
    "Guardian": ["Person"],
    "Request": ["PurchaseRequest"],
    "EarlierTitle": ["Journal"],
    "Replacement": ["Item"],
    "From": ["Work"],
    "To": ["Work"],
    "Entity": ["Work"],
    "Staff": ["Employment"],
    "Cutter": ["Work", "Agent"],
}
# Six thousand bytes that do not compress, which is more than an index entry holds.
_WIDE = "".join(chr(0x4E00 + n * n * 7919 % 20011) for n in range(2000))
_DAYS = ["0001-01-01", "9999-12-31", "1800-01-01", "2200-12-31", "2023-02-29"]
AWKWARD = {
    "String": ["", " ", "a\0b", "\ud800", "x" * 100_001, _WIDE, "%_\\'\"({[*:&|!", "²"],
    "ID": ["", "\0", global_id(Work, 10**18 - 1)],
    "Int": [0, -1, 2**31 - 1, -(2**31), 40_000],
    "Float": [-1, 1e308, 1e-320],
    "Decimal": ["NaN", "sNaN", "-Infinity", "1e999", "1e-999", "-1", "0", "0.001", "999999999", "1e9999999999", [1]],
    "Date": [*_DAYS, 1],
    "DateTime": [*(f"{day}T00:00:00+23:59" for day in _DAYS), "9999-12-31T23:59:59-23:59", "2030-01-01T10:00:00", 1],
    "Time": ["00:00", "23:59:59.999999", "10:00+01:00", "24:00", 1],
    "Boolean": [True, False],
}
FOREIGN_CURSORS = [cursors.encode(1, [1]), cursors.encode(0, ["\0", 2**70])]


def _words(name):
    return [word.capitalize() for word in re.findall(r"[A-Z]?[a-z]+", name)]


def _named(words):
    """The types that the longest run of these words names, from the first on."""
    for length in range(len(words), 0, -1):
        if (name := "".join(words[:length])) in MEANT or name in ENTITIES:
            return MEANT.get(name, [name])
    return []


def _types_for(name, field):
    noun, words = _named(_words(field)), _words(name)[:-1]
    if words in ([], ["Into"]):
        return noun or ["Person", "Membership"]
    column = "_".join([*words, "id"]).lower()
    for tables in ([ENTITIES[it].__table__ for it in noun], [it.__table__ for it in MODELS.values()]):
        keys = [it.c[column] for it in tables if column in it.c and it.c[column].foreign_keys]
        if keys and "".join(words) not in MEANT:
            return [target_of(keys[0]).__name__]
    return _named(words) or _named(words[-1:]) or noun


class Arguments:
    @classmethod
    async def over(cls, database, random):
        async def some(column):
            return [it for (it,) in await database.rows(select(column).order_by(column).limit(40)) if it]

        self = cls()
        self.random = random
        self.ids = {name: [global_id(it, key) for key in await some(it.id)] for name, it in ENTITIES.items()}
        self.texts = {
            "barcode": await some(Item.barcode),
            "cardnumber": await some(Membership.card_number),
            "currency": ["EUR", "GBP", "USD"],
            "timezone": ["UTC"],
            "email": ["reader@example.org"],
            "password": ["a long enough password"],
            "pin": ["4821"],
            "phone": ["+44 20 7946 0000"],
            "language": ["eng"],
        }
        return self

    def plausible(self, inputs, field, share=0.0):
        """The required inputs, and this share of the others."""
        return {
            name: self._value(it.type, name, field, share)
            for name, it in inputs.items()
            if name != "after" and (is_non_null_type(it.type) or self.random.random() < share)
        }

    def _value(self, type_, name, field, share=0.0):
        type_, choose = get_nullable_type(type_), self.random.choice
        if is_list_type(type_):
            return [self._value(type_.of_type, name, field, share)]
        if is_input_object_type(type_):
            return self.plausible(type_.fields, field, share)
        if is_enum_type(type_):
            return choose([*type_.values])
        if type_.name == "ID":
            return choose([id for it in _types_for(name, field) for id in self.ids[it]] or self.ids["Work"])
        if type_.name == "String":
            known = (it for key, it in self.texts.items() if name.lower().removesuffix("s").endswith(key))
            return choose([*next(known, []), "Plain"][: choose([-1, -1, None])] or ["Plain"])
        is_end = bool({"Ends", "To", "Until", "Closes", "Expires", "Last"} & {*_words(name)})
        moment = (clock.now() + timedelta(days=2)).replace(hour=10 + is_end, minute=0, second=0, microsecond=0)
        return {
            "Int": choose([1, 2, 30, 2024]) if name != "first" else 2,
            "Float": 1,
            "Decimal": "1",
            "Boolean": choose([True, False]),
            "Date": (moment + timedelta(days=30 if is_end else -3)).date().isoformat(),
            "DateTime": moment.isoformat(),
            "Time": moment.time().isoformat(),
        }[type_.name]

    def spoilt(self, inputs, field, given):
        """The given arguments again and again, each time with one awkward value."""
        for name, it in inputs.items():
            sound = given[name] if name in given else self._value(it.type, name, field)
            for value in self._awkward(it.type, name, field, sound):
                yield {**given, name: value}

    def _awkward(self, type_, name, field, sound):
        if not is_non_null_type(type_):
            yield from (None, sound)
        type_ = get_nullable_type(type_)
        if is_list_type(type_):
            yield from ([], sound * 2, sound * 1001)
            yield from ([it] for it in self._awkward(type_.of_type, name, field, sound[0]))
        elif is_input_object_type(type_):
            yield from self.spoilt(type_.fields, field, sound)
        elif is_enum_type(type_):
            yield from self.random.sample([*type_.values], min(len(type_.values), 6))
        elif name == "after":
            yield from FOREIGN_CURSORS
        else:
            yield from AWKWARD[type_.name]
            if type_.name == "ID":
                yield self.random.choice([it for it in self.ids.values() if it])[0]
                yield self._value(type_, name, field)
