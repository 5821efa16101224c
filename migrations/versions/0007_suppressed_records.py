"""Suppressed records"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.add_column("instance", sa.Column("is_suppressed", sa.Boolean(), server_default="false", nullable=False))
    op.create_index(
        "instance_suppressed_idx", "instance", ["id"], unique=False, postgresql_where=sa.text("is_suppressed")
    )
    op.add_column("work", sa.Column("is_suppressed", sa.Boolean(), server_default="false", nullable=False))
    op.create_index("work_suppressed_idx", "work", ["id"], unique=False, postgresql_where=sa.text("is_suppressed"))
