"""Forms, and what people filled in."""

from __future__ import annotations

from datetime import datetime

import strawberry

from ...loaders.batching import by_id
from ...loaders.links import foreign_key, reverse_key
from ...loaders.reader import Row
from ...models import tables as db
from ...models.people.forms import FieldType, SubmissionStatus
from ...services.storage import lookup_key
from .. import graph
from ..core.actors import Actor, actor
from ..core.describing import computed, described
from ..core.fields import many, one
from ..core.nodes import Node
from ..execution.context import Info, place_of

strawberry.enum(SubmissionStatus)
strawberry.enum(FieldType, description="Answers are text: `12.5`, `1990-12-31`, `true`, a choice, or a region's id.")


@strawberry.type
class FormField:
    key: str
    label: str
    type: FieldType
    is_required: bool
    choices: list[str]


@strawberry.type
class Form(Node):
    name: str
    description: str | None
    is_retired: bool = described("A retired form takes no more submissions.")
    is_card_application: bool = described("True of the built-in form that `cardApply` fills in.")
    library: graph.Library | None = one(foreign_key(db.Form.library_id), "Null for a form of all libraries.")
    fields: list[FormField] = many(reverse_key(db.FormField.form_id, db.FormField.position))


@strawberry.type
class Answer:
    key: str
    label: str = described("As it read when the form was filled in.")
    value: str

    @computed("If the answer is a region.")
    async def region(self, info: Info) -> graph.Region | None:
        return await info.context.loaders.one(place_of(info), by_id(db.Region), lookup_key(db.Region, self.value))


@strawberry.type
class FormSubmission(Node):
    status: SubmissionStatus
    reason: str | None
    submitted_at: datetime
    decided_at: datetime | None
    decided_by: Actor | None = actor(db.FormSubmission.decided_by_id)
    form: Form = one(foreign_key(db.FormSubmission.form_id))
    library: graph.Library = one(foreign_key(db.FormSubmission.library_id))
    person: graph.Person | None = one(foreign_key(db.FormSubmission.person_id), "Null for a guest, until approval.")

    @strawberry.field
    @staticmethod
    def answers(row: strawberry.Parent[Row]) -> list[Answer]:
        return [Answer(**answer) for answer in row.answers]
