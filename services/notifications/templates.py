"""Notice templates. They can only put values in place of {names}, so there is nothing for one to run or reach."""

import re
import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files

from sqlalchemy import select
from sqlalchemy.ext.asyncio import AsyncSession

from ...models import tables as db
from ...models.notifications import NotificationKind
from ..writing import ErrorCode, Field, Given, Transaction

_PLACE = re.compile(r"\{([^{}]*)\}")
_FALLBACK = "eng"


@cache
def _built_in() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((files(__package__) / "templates.toml").read_text("utf-8"))


def places_of(kind: NotificationKind) -> set[str]:
    return {*_PLACE.findall(" ".join(_built_in()[_FALLBACK][kind]))}


async def check_template(transaction: Transaction, template: db.NoticeTemplate, values: Given, at: Field) -> None:
    known = places_of(template.kind)
    for part in ("subject", "body"):
        if unknown := {*_PLACE.findall(getattr(template, part) or "")} - known:
            message = f"{{{min(unknown)[:40]}}} means nothing here. This notice has: {', '.join(sorted(known))}."
            transaction.refuse(ErrorCode.INVALID, message, (*at, part))
    if template.kind in (NotificationKind.PASSWORD_RESET, NotificationKind.EMAIL_CHANGE) and (
        template.library_id or "{code}" not in (template.body or "")
    ):
        transaction.refuse(
            ErrorCode.INVALID, "This notice is for all libraries, and must give the {code}.", (*at, "body")
        )


async def render(
    session: AsyncSession,
    kind: NotificationKind,
    reader: db.Person,
    library_id: int | None,
    values: Mapping[str, object],
) -> tuple[str, str]:
    """The subject and body: in the reader's language if possible, the library's own before any other."""
    language = (await session.get_one(db.Language, reader.language_id)).code if reader.language_id else _FALLBACK
    own = db.NoticeTemplate
    edited = select(db.Language.code, own.subject, own.body).join_from(own, db.Language).where(own.kind == kind)
    edited = edited.where(own.library_id.is_(None) | (own.library_id == library_id)).order_by(
        own.library_id.nulls_first()
    )
    texts = {code: kinds[kind] for code, kinds in _built_in().items() if kind in kinds}
    texts |= {code: [subject, body] for code, subject, body in await session.execute(edited)}
    subject, body = (
        _PLACE.sub(lambda it: str(values.get(it[1], "")), text) for text in texts.get(language, texts[_FALLBACK])
    )
    return " ".join(subject.split()), body
