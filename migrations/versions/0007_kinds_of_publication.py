"""Kinds of publication"""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "collection_record",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False, start=1099511627776), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("isbn", sa.Text(collation="C"), nullable=True),
        sa.Column("issn", sa.Text(collation="C"), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("collection_record_pkey")),
    )
    op.create_index(op.f("collection_record_isbn_idx"), "collection_record", ["isbn"], unique=False)
    op.create_index(op.f("collection_record_issn_idx"), "collection_record", ["issn"], unique=False)
    op.create_table(
        "descriptor",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("descriptor_pkey")),
    )
    op.create_index(op.f("descriptor_name_idx"), "descriptor", ["name"], unique=False)
    op.create_table(
        "highlight",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("type_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=True),
        sa.Column("starts_on", sa.Date(), nullable=False),
        sa.Column("ends_on", sa.Date(), nullable=True),
        sa.Column("note", sa.Text(), nullable=True),
        sa.CheckConstraint("starts_on <= ends_on", name=op.f("highlight_order_check")),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("highlight_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("highlight_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["type_id"], ["descriptor.id"], name=op.f("highlight_type_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("highlight_pkey")),
    )
    op.create_index(op.f("highlight_instance_id_idx"), "highlight", ["instance_id"], unique=False)
    op.create_index(op.f("highlight_type_id_idx"), "highlight", ["type_id"], unique=False)
    op.add_column("instance", sa.Column("stock_number", sa.Text(), nullable=True))
    op.add_column("instance", sa.Column("collection_record_id", sa.BigInteger(), nullable=True))
    op.add_column("instance", sa.Column("volume", sa.Text(), nullable=True))
    op.add_column("instance", sa.Column("discipline_id", sa.BigInteger(), nullable=True))
    op.add_column("instance", sa.Column("school_grade", sa.Integer(), nullable=True))
    op.add_column("instance", sa.Column("last_school_grade", sa.Integer(), nullable=True))
    op.add_column("instance", sa.Column("degree_id", sa.BigInteger(), nullable=True))
    op.add_column("instance", sa.Column("institution_id", sa.BigInteger(), nullable=True))
    op.add_column("instance", sa.Column("defence_year", sa.Integer(), nullable=True))
    op.add_column("instance", sa.Column("defended_on", sa.Date(), nullable=True))
    op.add_column("instance", sa.Column("published_on", sa.Date(), nullable=True))
    op.add_column("instance", sa.Column("registration_number", sa.Text(), nullable=True))
    op.add_column("instance", sa.Column("speciality_code", sa.Text(), nullable=True))
    op.add_column("instance", sa.Column("media_type_id", sa.BigInteger(), nullable=True))
    op.add_column("instance", sa.Column("contents", sa.Text(), nullable=True))
    op.add_column("instance", sa.Column("item_code", sa.Text(), nullable=True))
    op.create_index(
        "instance_collection_record_id_idx",
        "instance",
        ["collection_record_id"],
        unique=False,
        postgresql_where=sa.text("collection_record_id IS NOT NULL"),
    )
    op.create_index(
        "instance_stock_number_idx",
        "instance",
        ["stock_number"],
        unique=False,
        postgresql_where=sa.text("stock_number IS NOT NULL"),
    )
    op.create_foreign_key(
        op.f("instance_collection_record_id_fkey"),
        "instance",
        "collection_record",
        ["collection_record_id"],
        ["id"],
        ondelete="SET NULL",
    )
    op.create_foreign_key(
        op.f("instance_discipline_id_fkey"), "instance", "descriptor", ["discipline_id"], ["id"], ondelete="RESTRICT"
    )
    op.create_foreign_key(
        op.f("instance_media_type_id_fkey"), "instance", "descriptor", ["media_type_id"], ["id"], ondelete="RESTRICT"
    )
    op.create_foreign_key(
        op.f("instance_institution_id_fkey"), "instance", "descriptor", ["institution_id"], ["id"], ondelete="RESTRICT"
    )
    op.create_foreign_key(
        op.f("instance_degree_id_fkey"), "instance", "descriptor", ["degree_id"], ["id"], ondelete="RESTRICT"
    )
