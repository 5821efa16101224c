"""Account security"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "sign_in_failure",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("address", sa.Text(), nullable=True),
        sa.Column("reason", sa.String(40), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("first_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("last_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("sign_in_failure_person_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("sign_in_failure_pkey")),
    )
    op.create_index(op.f("sign_in_failure_first_at_idx"), "sign_in_failure", ["first_at"], unique=False)
    op.create_index(op.f("sign_in_failure_person_id_idx"), "sign_in_failure", ["person_id"], unique=False)
    op.create_table(
        "known_source",
        sa.Column("account_id", sa.BigInteger(), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("last_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["account_id"], ["account.id"], name=op.f("known_source_account_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("account_id", "digest", name=op.f("known_source_pkey")),
    )
    op.create_index(op.f("known_source_last_at_idx"), "known_source", ["last_at"], unique=False)
    op.create_table(
        "email_change",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("requested_by_id", sa.BigInteger(), nullable=True),
        sa.Column("new_email", sa.Text(), nullable=True),
        sa.Column("is_mailed", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("mail_id", sa.BigInteger(), nullable=True),
        sa.Column("code_digest", sa.LargeBinary(), nullable=True),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["mail_id"], ["mail.id"], name=op.f("email_change_mail_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("email_change_person_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["requested_by_id"], ["person.id"], name=op.f("email_change_requested_by_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("email_change_pkey")),
        sa.UniqueConstraint("code_digest", name=op.f("email_change_code_digest_key")),
        sa.UniqueConstraint("person_id", name=op.f("email_change_person_id_key")),
    )
    op.create_index(op.f("email_change_mail_id_idx"), "email_change", ["mail_id"], unique=False)
    op.add_column("account", sa.Column("has_totp", sa.Boolean(), server_default="false", nullable=False))
    op.add_column("account", sa.Column("totp_secret", sa.Text(), nullable=True))
    op.add_column("account", sa.Column("totp_last_step", sa.Integer(), nullable=True))
    op.add_column(
        "account", sa.Column("recovery_digests", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False)
    )
    op.add_column("installation", sa.Column("staff_idle_minutes", sa.Integer(), nullable=True))
    op.add_column(
        "installation", sa.Column("requires_staff_totp", sa.Boolean(), server_default="false", nullable=False)
    )
    op.create_index(op.f("item_url_idx"), "item", ["url"], unique=False, postgresql_using="hash")
    op.add_column("token", sa.Column("last_used_at", sa.DateTime(timezone=True), nullable=True))
    op.add_column("token", sa.Column("issued_by_id", sa.BigInteger(), nullable=True))
    op.create_index(
        "token_issued_by_id_idx",
        "token",
        ["issued_by_id"],
        unique=False,
        postgresql_where=sa.text("issued_by_id IS NOT NULL"),
    )
    op.create_foreign_key(
        op.f("token_issued_by_id_fkey"), "token", "person", ["issued_by_id"], ["id"], ondelete="SET NULL"
    )
