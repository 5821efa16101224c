"""Digital copies"""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "digital_loan",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("item_id", sa.BigInteger(), nullable=False),
        sa.Column("lent_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("membership_id", sa.BigInteger(), nullable=True),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("card_library_id", sa.BigInteger(), nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["card_library_id"], ["library.id"], name=op.f("digital_loan_card_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["item_id"], ["item.id"], name=op.f("digital_loan_item_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("digital_loan_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["membership_id"], ["membership.id"], name=op.f("digital_loan_membership_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("digital_loan_person_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("digital_loan_pkey")),
    )
    op.create_index(op.f("digital_loan_item_id_due_at_idx"), "digital_loan", ["item_id", "due_at"], unique=False)
    op.create_index(op.f("digital_loan_membership_id_idx"), "digital_loan", ["membership_id"], unique=False)
    op.create_index(
        "digital_loan_named_idx",
        "digital_loan",
        ["closed_at"],
        unique=False,
        postgresql_where=sa.text("person_id IS NOT NULL"),
    )
    op.create_index(
        "digital_loan_open_idx", "digital_loan", ["due_at"], unique=False, postgresql_where=sa.text("closed_at IS NULL")
    )
    op.create_index(op.f("digital_loan_person_id_idx"), "digital_loan", ["person_id"], unique=False)
    op.add_column("access_mode", sa.Column("online", sa.String(40), nullable=True))
    op.add_column("access_mode", sa.Column("readers", sa.Integer(), nullable=True))
    op.create_index(
        "change_digital_loan_idx",
        "change",
        ["entity_id"],
        unique=False,
        postgresql_where=sa.text("entity = 'digital_loan'"),
    )
    op.add_column("item", sa.Column("file_id", sa.BigInteger(), nullable=True))
    op.create_index(
        "item_file_id_idx", "item", ["file_id"], unique=False, postgresql_where=sa.text("file_id IS NOT NULL")
    )
    op.create_foreign_key(op.f("item_file_id_fkey"), "item", "upload", ["file_id"], ["id"], ondelete="SET NULL")
    op.add_column("upload", sa.Column("purpose", sa.String(40), server_default="print", nullable=False))
    op.alter_column("upload", "person_id", existing_type=sa.BIGINT(), nullable=True)
