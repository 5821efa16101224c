"""Defining forms, filling them in, and deciding on them."""

from datetime import date

import strawberry
from strawberry import ID

from ...loaders.links import listing
from ...models import tables as db
from ...models.core.viewer import Permission
from ...models.people.forms import FieldType, SubmissionStatus
from ...models.people.persons import CardDelivery
from ...schema import graph
from ...schema.core.connections import After, Connection, First, connect
from ...schema.core.describing import described
from ...schema.core.payloads import DeletePayload, Payload, shown_as
from ...schema.execution.context import Info
from ...schema.execution.limits import DEFAULT_PAGE
from ...services.people import applications
from ...services.people import forms as rules
from ...services.storage import global_id, lookup_key
from ...services.writing import Given, Transaction
from ..core.mutations import create, delete, given, mutation, optional, update
from ..core.roots import query


@query
def forms(info: Info, first: First = DEFAULT_PAGE, after: After = None) -> Connection[graph.Form]:
    return connect(info, listing(db.Form), None, first, after)


@query
def form_submissions(
    info: Info,
    status: SubmissionStatus | None = None,
    library_id: ID | None = None,
    first: First = DEFAULT_PAGE,
    after: After = None,
) -> Connection[graph.FormSubmission]:
    """The filled-in forms that the viewer may see, oldest first."""
    conditions = [db.FormSubmission.status == status] if status else []
    conditions += [] if library_id is None else [db.FormSubmission.library_id == lookup_key(db.Library, library_id)]
    return connect(info, listing(db.FormSubmission, *conditions), None, first, after)


@strawberry.input
class FormFieldInput:
    key: str
    label: str
    type: FieldType
    is_required: bool = False
    choices: list[str] | None = optional()


@strawberry.type
class FormPayload(Payload):
    form: db.Form | None = shown_as(graph.Form)


@strawberry.input
class FormUpdateInput:
    name: str | None = optional()
    description: str | None = optional()
    is_retired: bool | None = optional("A retired form takes no more submissions.")
    fields: list[FormFieldInput] | None = optional("Replaces them all.")


@strawberry.input
class FormCreateInput(FormUpdateInput):
    name: str
    library_id: ID | None = optional("Leave it out for a form of all libraries.")


@mutation(Permission.MEMBERS)
async def form_create(transaction: Transaction, input: FormCreateInput) -> FormPayload:
    return FormPayload(form=await create(transaction, db.Form, input))


@mutation(Permission.MEMBERS)
async def form_update(transaction: Transaction, id: ID, input: FormUpdateInput) -> FormPayload:
    return FormPayload(form=await update(transaction, db.Form, id, input))


@mutation(Permission.MEMBERS)
async def form_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a form. This is refused once anyone has filled it in: retire it instead."""
    return await delete(transaction, db.Form, id)


@strawberry.type
class FormSubmissionPayload(Payload):
    form_submission: db.FormSubmission | None = shown_as(graph.FormSubmission)
    membership: db.Membership | None = shown_as(graph.Membership)


@strawberry.input
class AnswerInput:
    key: str
    value: str


@strawberry.input
class FormSubmitInput:
    form_id: ID
    answers: list[AnswerInput]
    library_id: ID | None = optional("Needed if the form is of all libraries.")
    person_id: ID | None = optional("By default, the viewer.")


@mutation(Permission.MEMBERS, or_owner=True)
async def form_submit(transaction: Transaction, input: FormSubmitInput) -> FormSubmissionPayload:
    return FormSubmissionPayload(form_submission=await rules.submit(transaction, given(input)))


@strawberry.input
class CardApplyInput:
    library_id: ID
    given_name: str
    address: str
    region_id: ID = described("The address's region, which the library must serve.")
    card_delivery: CardDelivery = CardDelivery.COLLECT
    family_name: str | None = optional()
    patronymic: str | None = optional()
    birth_date: date | None = optional()
    email: str | None = optional()
    phone: str | None = optional()
    password: str | None = optional("For an account whose login is the e-mail address, or else the card's number.")
    person_id: ID | None = optional("To add a card for the viewer or a ward, in place of a new person.")


@strawberry.type
class CardApplyPayload(Payload):
    reference: ID | None = strawberry.field(default=None, description="The submission's id, to quote at the desk.")


@mutation("anyone")
async def card_apply(transaction: Transaction, input: CardApplyInput) -> CardApplyPayload:
    """Apply for a library card. Open to guests."""
    submission = await applications.apply(transaction, given(input))
    return CardApplyPayload(reference=ID(global_id(db.FormSubmission, submission.id)))


@strawberry.input(description="All but `reason` are for a card application.")
class FormSubmissionApproveInput:
    reason: str | None = optional()
    card_number: str | None = optional("Made up unless given.")
    category_id: ID | None = optional()
    guardian_ids: list[ID] | None = optional("For a minor.")


@mutation(Permission.MEMBERS)
async def form_submission_approve(
    transaction: Transaction, id: ID, input: FormSubmissionApproveInput | None = None
) -> FormSubmissionPayload:
    """Approve a submission. For a card application, check the region again, and make the person, card and account."""
    submission = await transaction.lock(db.FormSubmission, id)
    card = await applications.approve(transaction, submission, given(input) if input else Given())
    return FormSubmissionPayload(form_submission=submission, membership=card)


@mutation(Permission.MEMBERS)
async def form_submission_reject(transaction: Transaction, id: ID, reason: str) -> FormSubmissionPayload:
    submission = await transaction.lock(db.FormSubmission, id)
    await rules.decide(transaction, submission, SubmissionStatus.REJECTED, reason)
    return FormSubmissionPayload(form_submission=submission)


@mutation(Permission.MEMBERS, or_owner=True)
async def form_submission_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """Delete a submission, to withdraw it or to clear it away."""
    return await delete(transaction, db.FormSubmission, id)
