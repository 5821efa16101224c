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

_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_FALLBACK = "eng"


@cache
def _built_in() -> dict[str, dict[str, list[str]]]:
    return tomllib.loads((files(__package__) / "templates.toml").read_text("utf-8"))


def placeholders_of(kind: NotificationKind) -> set[str]:
    """Return the names of the placeholders that a template of this kind may use."""
    return {*_PLACEHOLDER.findall(" ".join(_built_in()[_FALLBACK][kind]))}


async def check_template(
    transaction: Transaction, template: db.NoticeTemplate, values: Given[db.NoticeTemplate], at: Field
) -> None:
    allowed = placeholders_of(template.kind)
    for part in ("subject", "body"):
        if unknown := {*_PLACEHOLDER.findall(getattr(template, part) or "")} - allowed:
            message = f"{{{min(unknown)[:40]}}} means nothing here. This notice has: {', '.join(sorted(allowed))}."
            transaction.refuse(ErrorCode.INVALID, message, (*at, part))
    carries_code = template.kind in (NotificationKind.PASSWORD_RESET, NotificationKind.EMAIL_CHANGE)
    if carries_code and (template.library_id or "{code}" not in (template.body or "")):
        message = "This notice is for all libraries, and must give the {code}."
        transaction.refuse(ErrorCode.INVALID, message, (*at, "body"))


async def render(
    session: AsyncSession,
    kind: NotificationKind,
    recipient: db.Person,
    library_id: int | None,
    values: Mapping[str, object],
) -> tuple[str, str]:
    """Return a notice's subject and body, in the recipient's language if possible.

    The library's own template comes first, then one for all libraries, and then the built-in one.
    """
    language = (await session.get_one(db.Language, recipient.language_id)).code if recipient.language_id else _FALLBACK
    model = db.NoticeTemplate
    edited = select(db.Language.code, model.subject, model.body).join_from(model, db.Language).where(model.kind == kind)
    applies = model.library_id.is_(None) | (model.library_id == library_id)
    edited = edited.where(applies).order_by(model.library_id.nulls_first())
    texts = {code: kinds[kind] for code, kinds in _built_in().items() if kind in kinds}
    texts |= {code: [subject, body] for code, subject, body in await session.execute(edited)}
    chosen = texts.get(language, texts[_FALLBACK])
    subject, body = (_PLACEHOLDER.sub(lambda match: str(values.get(match[1], "")), text) for text in chosen)
    return " ".join(subject.split()), body
