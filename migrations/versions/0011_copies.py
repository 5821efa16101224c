"""Item types, other holders and holdings records"""

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    op.add_column("item", sa.Column("item_type", sa.Text(), nullable=True))
    op.add_column("library", sa.Column("is_branch", sa.Boolean(), server_default=sa.true(), nullable=False))
    op.add_column("library", sa.Column("is_branch_confirmed", sa.Boolean(), server_default=sa.false(), nullable=False))
    op.create_table(
        "holdings_record",
        sa.Column("key", sa.Text(collation="C"), primary_key=True),
        sa.Column("record_number", sa.Text(collation="C"), nullable=False),
        sa.Column("agency", sa.Text(), nullable=True),
        sa.Column("instance_id", sa.BigInteger(), sa.ForeignKey("instance.id", ondelete="CASCADE")),
        sa.Column("source", sa.LargeBinary(), nullable=False),
        sa.Column("copies", sa.Text(), nullable=False),
        sa.Column("loaded_copies", sa.Text(), nullable=True),
    )
    op.create_index("holdings_record_instance_id_idx", "holdings_record", ["instance_id"])
    is_waiting = sa.text("loaded_copies IS DISTINCT FROM copies")
    op.create_index("holdings_record_waiting_idx", "holdings_record", ["key"], postgresql_where=is_waiting)
