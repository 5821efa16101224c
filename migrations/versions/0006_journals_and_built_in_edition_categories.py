"""Journals and built-in edition categories"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "journal",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("shelf_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("journal_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["shelf_id"], ["shelf.id"], name=op.f("journal_shelf_id_fkey"), ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("id", name=op.f("journal_pkey")),
        sa.UniqueConstraint("instance_id", name=op.f("journal_instance_id_key")),
    )
    op.create_table(
        "volume",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("journal_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=True),
        sa.Column("year", sa.Integer(), nullable=True),
        sa.Column("instance_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("volume_instance_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["journal_id"], ["journal.id"], name=op.f("volume_journal_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("volume_pkey")),
        sa.UniqueConstraint(
            "journal_id", "number", name=op.f("volume_journal_id_number_key"), postgresql_nulls_not_distinct=True
        ),
    )
    op.create_index(
        "volume_instance_id_idx",
        "volume",
        ["instance_id"],
        unique=False,
        postgresql_where=sa.text("instance_id IS NOT NULL"),
    )
    op.create_table(
        "issue",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("volume_id", sa.BigInteger(), nullable=False),
        sa.Column("journal_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=True),
        sa.Column("last_number", sa.Integer(), nullable=True),
        sa.Column("label", sa.Text(), nullable=True),
        sa.Column("published_on", sa.Date(), nullable=True),
        sa.Column("instance_id", sa.BigInteger(), nullable=True),
        sa.CheckConstraint("number < last_number", name=op.f("issue_order_check")),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("issue_instance_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["journal_id"], ["journal.id"], name=op.f("issue_journal_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["volume_id"], ["volume.id"], name=op.f("issue_volume_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("issue_pkey")),
        sa.UniqueConstraint(
            "volume_id",
            "number",
            "label",
            name=op.f("issue_volume_id_number_label_key"),
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_index(
        "issue_instance_id_idx",
        "issue",
        ["instance_id"],
        unique=False,
        postgresql_where=sa.text("instance_id IS NOT NULL"),
    )
    op.create_index(op.f("issue_journal_id_idx"), "issue", ["journal_id"], unique=False)
    op.create_table(
        "article",
        sa.Column("work_id", sa.BigInteger(), nullable=False),
        sa.Column("journal_id", sa.BigInteger(), nullable=False),
        sa.Column("volume_id", sa.BigInteger(), nullable=True),
        sa.Column("issue_id", sa.BigInteger(), nullable=True),
        sa.Column("pages", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["issue_id"], ["issue.id"], name=op.f("article_issue_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(
            ["journal_id"], ["journal.id"], name=op.f("article_journal_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["volume_id"], ["volume.id"], name=op.f("article_volume_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("article_work_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("work_id", "journal_id", name=op.f("article_pkey")),
    )
    op.create_index(
        "article_issue_id_idx", "article", ["issue_id"], unique=False, postgresql_where=sa.text("issue_id IS NOT NULL")
    )
    op.create_index(op.f("article_journal_id_work_id_idx"), "article", ["journal_id", "work_id"], unique=False)
    op.create_index(
        "article_volume_id_idx",
        "article",
        ["volume_id"],
        unique=False,
        postgresql_where=sa.text("volume_id IS NOT NULL"),
    )
    op.add_column("edition_category", sa.Column("built_in", sa.String(40), nullable=True))
    op.create_unique_constraint(op.f("edition_category_built_in_key"), "edition_category", ["built_in"])
