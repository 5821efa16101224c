"""Keeping a restricted copy's address out of the links that a catalogue record shows."""

import re
from collections.abc import Collection, Iterable, Sequence
from urllib.parse import unquote

from sqlalchemy import BigInteger, ColumnElement, SQLColumnExpression, Text, any_, func, select, true
from sqlalchemy.dialects.postgresql import ARRAY
from sqlalchemy.orm import aliased

from ...models import tables as db
from ...models.core.viewer import Viewer
from .access import may_open

# A vendor's front page may be the address of thousands of copies, and each record would have to look at them all.
_MOST_SHARING = 20


def closed_addresses(viewer: Viewer, instance_id: SQLColumnExpression[int]) -> ColumnElement[Sequence[str]]:
    """Return, as an SQL array, the addresses that an instance must not show to the viewer.

    They are those of its own copies that the viewer may not open, and of other instances' such copies that it links to.
    """
    instance, own, other = aliased(db.Instance), aliased(db.Item), aliased(db.Item)
    own_ids = select(own.id).where(own.instance_id == instance_id).correlate_except(own)
    links = select(func.unnest(instance.urls).label("url")).where(instance.id == instance_id)
    link = links.correlate_except(instance).lateral()
    sharing = select(other.id).where(other.url == link.c.url).limit(_MOST_SHARING).correlate_except(other).lateral()
    linked_ids = select(sharing.c.id).select_from(link).join(sharing, true()).correlate_except(link, sharing)
    ids = func.array_cat(*(func.array(it.scalar_subquery()) for it in (own_ids, linked_ids)), type_=ARRAY(BigInteger))
    closed = select(db.Item.url).where(db.Item.id == any_(ids), db.Item.url.is_not(None), may_open(viewer).is_not(True))
    return func.array(closed.correlate_except(db.Item).scalar_subquery(), type_=ARRAY(Text))


def _compared(address: str) -> str:
    return re.sub(r"^https?://|/*(#.*)?$", "", unquote(address).strip().lower())


def shown_addresses(addresses: Iterable[str], closed: Collection[str]) -> list[str]:
    """Leave out each address that gives a closed one away: in another spelling, or inside a proxy's address."""
    patterns = [re.compile(rf"(?<![\w.-]){re.escape(_compared(it))}(?![\w-])") for it in {*closed}]
    return [it for it in addresses if not any(pattern.search(_compared(it)) for pattern in patterns)]
