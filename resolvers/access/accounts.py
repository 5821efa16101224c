"""Signing in, passwords and tokens."""

from datetime import timedelta

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.access import TokenKind
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.core.describing import described
from ...schema.core.payloads import DeletePayload, Key, Payload, shown_as
from ...services.access import passwords, roles
from ...services.access.email_changes import drop_changes
from ...services.access.tokens import keep_token_alive, new_token, revoke_tokens
from ...services.errors import Forbidden
from ...services.people.persons import confirm_email
from ...services.writing import Transaction, remove
from ..core.mutations import create, delete, given, mutation, optional, update
from ..people.persons import PersonPayload


@strawberry.type
class SignInPayload(Payload):
    token: str | None = None


@strawberry.type
class DonePayload(Payload):
    pass


@mutation("anyone")
async def sign_in(transaction: Transaction, login: str, password: str, code: str | None = None) -> SignInPayload:
    """If the answer is `TOTP_REQUIRED`, ask again with the `code` from the authenticator app, or a recovery code.
    After five failures from one source, each further attempt must wait twice as long as the last."""
    return SignInPayload(token=await passwords.sign_in(transaction, login, password, code))


@mutation(Permission.MEMBERS, or_owner=True)
async def sign_out(transaction: Transaction) -> DonePayload:
    """Revoke the token that this request carries."""
    if token := await transaction.session.get(db.Token, transaction.viewer.token_id or 0):
        await remove(transaction, token)
    return DonePayload()


@strawberry.input
class AccountCreateInput:
    person_id: ID
    login: str
    password: str = described("8 to 1,000 characters. Not a common password, nor the login.")


@strawberry.input
class AccountUpdateInput:
    login: str | None = optional()


@mutation(Permission.MEMBERS, or_owner=True)
async def account_create(transaction: Transaction, input: AccountCreateInput) -> PersonPayload:
    return PersonPayload(person=Key(db.Person, (await create(transaction, db.Account, input)).person_id))


@mutation(Permission.MEMBERS, or_owner=True)
async def account_update(transaction: Transaction, id: ID, input: AccountUpdateInput) -> PersonPayload:
    account = await update(transaction, db.Account, id, input)
    return PersonPayload(person=Key(db.Person, account.person_id))


@mutation(Permission.MEMBERS, or_owner=True)
async def account_delete(transaction: Transaction, id: ID) -> DeletePayload:
    """The person stays, but can no longer sign in. Their API keys, calendar address and PINs end too."""
    await passwords.close_account(transaction, await transaction.lock(db.Account, id))
    return DeletePayload(deleted_id=id)


@mutation(Permission.MEMBERS, or_owner=True)
async def password_change(transaction: Transaction, current_password: str, new_password: str) -> DonePayload:
    """Change the viewer's own password, and end their other sign-ins."""
    await passwords.change_password(transaction, current_password, new_password)
    return DonePayload()


@strawberry.type
class PasswordResetIssuePayload(Payload):
    code: str | None = strawberry.field(default=None, description="For `passwordReset`. It works once, within a day.")


@mutation(Permission.MEMBERS, or_owner=True)
async def password_reset_issue(transaction: Transaction, person_id: ID) -> PasswordResetIssuePayload:
    """For staff or a guardian to hand to someone who has forgotten their password."""
    person = await transaction.lock(db.Person, person_id, ("person_id",))
    return PasswordResetIssuePayload(code=await passwords.issue_reset(transaction, person))


@mutation("anyone")
async def password_reset_request(transaction: Transaction, login: str) -> DonePayload:
    """Mail a code for `passwordReset` to the account's holder, if there is one and they have an address."""
    await passwords.request_reset(transaction, login)
    return DonePayload()


@mutation("anyone")
async def password_reset(transaction: Transaction, code: str, new_password: str) -> DonePayload:
    """Set a new password, and end every sign-in, API key, calendar address and PIN. An authenticator app stays."""
    await passwords.reset_password(transaction, code, new_password)
    return DonePayload()


@mutation("anyone")
async def email_change_confirm(transaction: Transaction, code: str) -> DonePayload:
    """Make a waiting change of e-mail address, with the code that was mailed to the old one."""
    await confirm_email(transaction, code)
    return DonePayload()


@mutation(Permission.MEMBERS, or_owner=True)
async def email_change_cancel(transaction: Transaction, id: ID) -> DeletePayload:
    await drop_changes(transaction, db.EmailChange.id == (await transaction.lock(db.EmailChange, id)).id)
    return DeletePayload(deleted_id=id)


@strawberry.input
class ApiKeyCreateInput:
    name: str
    permissions: list[Permission]
    only_library_id: ID | None = optional("By default, wherever the viewer has these permissions.")
    days: int = 365


@strawberry.type
class ApiKeyPayload(Payload):
    token: db.Token | None = shown_as(graph.Token)
    secret: str | None = strawberry.field(default=None, description="The bearer token. It is not shown again.")


@mutation(Permission.ADMINISTER, or_owner=True)
async def api_key_create(transaction: Transaction, input: ApiKeyCreateInput) -> ApiKeyPayload:
    """A token for a tool, with some of the viewer's permissions and none of their personal data."""
    token, secret = await roles.create_api_key(transaction, given(input))
    return ApiKeyPayload(token=token, secret=secret)


@mutation(Permission.ADMINISTER, or_owner=True)
async def token_revoke(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Token, id)


@mutation(Permission.MEMBERS, or_owner=True)
async def card_pin_set(transaction: Transaction, membership_id: ID, pin: str | None) -> DonePayload:
    """The PIN releases print jobs at a station. Null removes it."""
    await passwords.set_pin(transaction, await transaction.lock(db.Membership, membership_id, ("membership_id",)), pin)
    return DonePayload()


@strawberry.type
class CalendarAddressPayload(Payload):
    token: db.Token | None = shown_as(graph.Token)
    path: str | None = strawberry.field(default=None, description="Secret, and not shown again.")


@mutation(Permission.MEMBERS, or_owner=True)
async def calendar_address_create(transaction: Transaction) -> CalendarAddressPayload:
    """An iCalendar feed of the viewer's bookings, due dates and events. A new one, or `tokenRevoke`, ends it."""
    if transaction.viewer.person_id is None:
        raise Forbidden("An API key has no calendar.")
    await keep_token_alive(transaction)
    await revoke_tokens(transaction, transaction.viewer.person_id, TokenKind.CALENDAR)
    token, secret = new_token(transaction.viewer.person_id, TokenKind.CALENDAR, timedelta(days=3650))
    await transaction.save(token)
    return CalendarAddressPayload(token=token, path=f"/calendars/personal/{secret}.ics")
