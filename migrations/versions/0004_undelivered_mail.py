"""Undelivered mail"""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("mail", sa.Column("given_up_at", sa.DateTime(timezone=True), nullable=True))
    op.add_column("mail", sa.Column("resent_at", sa.DateTime(timezone=True), nullable=True))
    op.add_column("mail", sa.Column("reason", sa.Text(), nullable=True))
    op.add_column("mail", sa.Column("reply", sa.Text(), nullable=True))
    op.alter_column("mail", "next_attempt_at", nullable=True)
