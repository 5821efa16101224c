"""Signing in, passwords and tokens."""

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.core.viewer import Permission
from ...schema import graph
from ...schema.core.describing import described
from ...schema.core.payloads import DeletePayload, Key, Payload, shown_as
from ...services.access import passwords, roles, tokens
from ...services.access.email_changes import drop_changes
from ...services.people.persons import confirm_email
from ...services.writing import Transaction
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
    """Exchange a login and a password for a token. If the answer is `TOTP_REQUIRED`, ask again with the `code` from the
    authenticator app, or a recovery code. After five failures from one source, each further attempt must wait twice as
    long as the last.
    """
    return SignInPayload(token=await passwords.sign_in(transaction, login, password, code))


@mutation(Permission.MEMBERS, or_owner=True)
async def sign_out(transaction: Transaction) -> DonePayload:
    """Revoke the token that this request carries."""
    await tokens.sign_out(transaction)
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
    """Delete an account. The person stays, but cannot sign in. Their API keys, calendar address and PINs end too."""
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
    """Make a reset code, for staff or a guardian to hand to someone who has forgotten their password."""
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
    """Make a token for a tool, with some of the viewer's permissions and none of their personal data."""
    token, secret = await roles.create_api_key(transaction, given(input))
    return ApiKeyPayload(token=token, secret=secret)


@mutation(Permission.ADMINISTER, or_owner=True)
async def token_revoke(transaction: Transaction, id: ID) -> DeletePayload:
    return await delete(transaction, db.Token, id)


@mutation(Permission.MEMBERS, or_owner=True)
async def card_pin_set(transaction: Transaction, membership_id: ID, pin: str | None) -> DonePayload:
    """Set the PIN that releases a card's print jobs at a station. Null removes it."""
    await passwords.set_pin(transaction, await transaction.lock(db.Membership, membership_id, ("membership_id",)), pin)
    return DonePayload()


@strawberry.type
class CalendarAddressPayload(Payload):
    token: db.Token | None = shown_as(graph.Token)
    path: str | None = strawberry.field(default=None, description="Secret, and not shown again.")


@mutation(Permission.MEMBERS, or_owner=True)
async def calendar_address_create(transaction: Transaction) -> CalendarAddressPayload:
    """Make the address of an iCalendar feed of the viewer's bookings, due dates and events. It works until another is
    made, or until `tokenRevoke`.
    """
    token, secret = await tokens.replace_calendar_token(transaction)
    return CalendarAddressPayload(token=token, path=f"/calendars/personal/{secret}.ics")
