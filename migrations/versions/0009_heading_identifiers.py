"""Identifiers of agents and subjects"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    for table in ("agent", "subject"):
        op.add_column(table, sa.Column("identifiers", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False))
        op.create_index(
            f"{table}_identifiers_idx",
            table,
            ["identifiers"],
            postgresql_using="gin",
            postgresql_with={"fastupdate": "off"},
            postgresql_where=sa.text("identifiers <> '{}'"),
        )
