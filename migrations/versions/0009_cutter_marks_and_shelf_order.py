"""Cutter marks and shelf order"""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "cutter_entry",
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("prefix", sa.Text(collation="C"), nullable=False),
        sa.Column("mark", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("cutter_entry_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("library_id", "prefix", name=op.f("cutter_entry_pkey")),
    )
    op.create_table(
        "cutter_mark",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("entity", sa.Text(), nullable=False),
        sa.Column("entity_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=True),
        sa.Column("mark", sa.Text(), nullable=False),
        sa.Column("is_by_hand", sa.Boolean(), server_default="false", nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("cutter_mark_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("cutter_mark_pkey")),
        sa.UniqueConstraint(
            "entity",
            "entity_id",
            "library_id",
            name=op.f("cutter_mark_entity_entity_id_library_id_key"),
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.add_column(
        "item",
        sa.Column(
            "shelf_key",
            sa.Text(collation="C"),
            sa.Computed(
                "btrim(regexp_replace(regexp_replace(regexp_replace(regexp_replace(regexp_replace(regexp_replace(regexp_replace(upper(substr(call_number, 1, 120)), '(?<=(^|\\s)\\d{3}([/''′]?\\.[\\d/''′]*)?)[/''′](?=[\\d.])', '', 'g'), '(^\\s*[A-Z]{1,3}(?=\\d)|^\\s*[A-Z]+\\s+[A-Z]{1,3}(?=\\d+(\\.\\d+)?\\s*\\.?[A-Z]\\d))', '\\1 ', 'g'), '(\\s(VOL|NO|PT|BD))(?=\\d)', '\\1 ', 'g'), '(\\d)(?=[A-Z])', '\\1 ', 'g'), '([\\s,;:()/+=_-]|(?<!\\d)\\.|\\.(?!\\d))+', ' ', 'g'), '(^| )(?=\\d)', '\\10000000', 'g'), '(^| )0*(\\d{8})', '\\1\\2', 'g'))",
                persisted=True,
            ),
            nullable=True,
        ),
    )
    op.create_index(
        op.f("item_library_id_shelf_key_id_idx"),
        "item",
        ["library_id", "shelf_key", "id"],
        unique=False,
        postgresql_where=sa.text("shelf_key IS NOT NULL"),
    )
    op.add_column("library", sa.Column("cutter_basis", sa.String(40), server_default="title", nullable=False))
