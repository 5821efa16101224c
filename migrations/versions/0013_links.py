"""Inferred relations, creators, the credits of an edition, and further series"""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    op.add_column("work_relation", sa.Column("is_inferred", sa.Boolean(), server_default="false", nullable=False))
    op.add_column("contribution", sa.Column("is_creator", sa.Boolean(), nullable=True))
    op.create_table(
        "edition_credit",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("agent_id", sa.BigInteger(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("edition_credit_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["agent_id"], ["agent.id"], name=op.f("edition_credit_agent_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("instance_id", "agent_id", "role", name=op.f("edition_credit_pkey")),
    )
    op.create_index(op.f("edition_credit_agent_id_instance_id_idx"), "edition_credit", ["agent_id", "instance_id"])
    op.create_table(
        "series_entry",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("collection_record_id", sa.BigInteger(), nullable=False),
        sa.Column("volume", sa.Text(), nullable=True),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("series_entry_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["collection_record_id"],
            ["collection_record.id"],
            name=op.f("series_entry_collection_record_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("instance_id", "collection_record_id", name=op.f("series_entry_pkey")),
    )
    op.create_index(op.f("series_entry_collection_record_id_idx"), "series_entry", ["collection_record_id"])
