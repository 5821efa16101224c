"""Setting up, and turning off, the second step of signing in."""

import strawberry
from strawberry import ID

from ...models import tables as db
from ...models.core.viewer import Permission
from ...schema.core.payloads import Payload
from ...services.access import passwords, totp
from ...services.writing import Transaction
from ..core.mutations import mutation
from .accounts import DonePayload


@strawberry.type
class TotpEnrolPayload(Payload):
    secret: str | None = strawberry.field(default=None, description="In base 32, to type into an authenticator app.")
    uri: str | None = strawberry.field(default=None, description="The same as an `otpauth:` address, for a QR code.")


@strawberry.type
class RecoveryCodesPayload(Payload):
    recovery_codes: list[str] | None = strawberry.field(
        default=None, description="Each stands in for the app's code once. They are not shown again."
    )


@mutation(Permission.MEMBERS, or_owner=True)
async def totp_enrol(transaction: Transaction, current_password: str) -> TotpEnrolPayload:
    """Make a secret for the viewer's authenticator app. Nothing changes until `totpConfirm`."""
    secret, uri = await totp.enrol(transaction, current_password)
    return TotpEnrolPayload(secret=secret, uri=uri)


@mutation(Permission.MEMBERS, or_owner=True)
async def totp_confirm(transaction: Transaction, code: str) -> RecoveryCodesPayload:
    """Give the app's first code. From now on `signIn` needs one, and the viewer's other sign-ins end."""
    account = await passwords.account_of(transaction, transaction.viewer.person_id)
    return RecoveryCodesPayload(recovery_codes=await totp.confirm(transaction, account, code))


@mutation(Permission.MEMBERS, or_owner=True)
async def recovery_codes_replace(transaction: Transaction, current_password: str, code: str) -> RecoveryCodesPayload:
    """Make new recovery codes. The old ones stop working."""
    account = await totp.own_enrolled_account(transaction, current_password, code)
    return RecoveryCodesPayload(recovery_codes=totp.new_recovery_codes(account))


@mutation(Permission.MEMBERS, or_owner=True)
async def totp_disable(transaction: Transaction, current_password: str, code: str) -> DonePayload:
    """Turn the viewer's own second step off, with the app's code or a recovery code."""
    totp.turn_off(await totp.own_enrolled_account(transaction, current_password, code))
    return DonePayload()


@mutation(Permission.ADMINISTER)
async def totp_reset(transaction: Transaction, person_id: ID) -> DonePayload:
    """Turn the second step off for someone who has lost their app and their recovery codes. Their sign-ins end."""
    await passwords.reset_totp(transaction, await transaction.lock(db.Person, person_id, ("person_id",)))
    return DonePayload()
