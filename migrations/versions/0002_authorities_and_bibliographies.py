"""Authorities and bibliographies"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "authority_record",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("key", sa.Text(collation="C"), nullable=False),
        sa.Column("subject_id", sa.BigInteger(), nullable=True),
        sa.Column("agent_id", sa.BigInteger(), nullable=True),
        sa.Column("syntax", sa.Text(), nullable=False),
        sa.Column("source", sa.LargeBinary(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("superseded", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("run", sa.BigInteger(), nullable=False),
        sa.Column("file", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["agent_id"], ["agent.id"], name=op.f("authority_record_agent_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["subject_id"], ["subject.id"], name=op.f("authority_record_subject_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("authority_record_pkey")),
    )
    op.create_index(
        "authority_record_agent_id_idx",
        "authority_record",
        ["agent_id"],
        unique=False,
        postgresql_where=sa.text("agent_id IS NOT NULL"),
    )
    op.create_index(op.f("authority_record_key_idx"), "authority_record", ["key"], unique=False)
    op.create_index(
        "authority_record_subject_id_idx",
        "authority_record",
        ["subject_id"],
        unique=False,
        postgresql_where=sa.text("subject_id IS NOT NULL"),
    )
    op.create_table(
        "authority_link",
        sa.Column("record_id", sa.BigInteger(), nullable=False),
        sa.Column("narrower", sa.Text(collation="C"), nullable=False),
        sa.Column("broader", sa.Text(collation="C"), nullable=False),
        sa.Column("narrower_id", sa.BigInteger(), nullable=True),
        sa.Column("broader_id", sa.BigInteger(), nullable=True),
        sa.Column("is_pending", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["broader_id"], ["subject.id"], name=op.f("authority_link_broader_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["narrower_id"], ["subject.id"], name=op.f("authority_link_narrower_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["record_id"], ["authority_record.id"], name=op.f("authority_link_record_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("record_id", "narrower", "broader", name=op.f("authority_link_pkey")),
    )
    op.create_index(op.f("authority_link_broader_id_idx"), "authority_link", ["broader_id"], unique=False)
    op.create_index(op.f("authority_link_narrower_id_idx"), "authority_link", ["narrower_id"], unique=False)
    op.create_index(
        "authority_link_pending_idx",
        "authority_link",
        ["record_id"],
        unique=False,
        postgresql_where=sa.text("is_pending"),
    )
    op.create_table(
        "bibliography_entry",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("syntax", sa.Text(), nullable=False),
        sa.Column("source", sa.LargeBinary(), nullable=False),
        sa.Column("description", sa.LargeBinary(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("bibliography_entry_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("instance_id", "position", name=op.f("bibliography_entry_pkey")),
    )
    op.create_table(
        "met_reference",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("cited_instance_id", sa.BigInteger(), nullable=False),
        sa.Column("citing_id", sa.BigInteger(), nullable=False),
        sa.Column("cited_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["cited_id"], ["work.id"], name=op.f("met_reference_cited_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["cited_instance_id"],
            ["instance.id"],
            name=op.f("met_reference_cited_instance_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["citing_id"], ["work.id"], name=op.f("met_reference_citing_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("met_reference_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("instance_id", "cited_instance_id", name=op.f("met_reference_pkey")),
    )
    op.create_index(op.f("met_reference_cited_id_idx"), "met_reference", ["cited_id"], unique=False)
    op.create_index(op.f("met_reference_cited_instance_id_idx"), "met_reference", ["cited_instance_id"], unique=False)
    op.create_index(op.f("met_reference_citing_id_idx"), "met_reference", ["citing_id"], unique=False)
    op.create_table(
        "variant_heading",
        sa.Column("key", sa.Text(collation="C"), nullable=False),
        sa.Column("entity", sa.Text(collation="C"), nullable=False),
        sa.Column("qualifier", sa.Text(collation="C"), nullable=False),
        sa.Column("record_id", sa.BigInteger(), nullable=False),
        sa.Column("is_pending", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["record_id"], ["authority_record.id"], name=op.f("variant_heading_record_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("key", "entity", "qualifier", "record_id", name=op.f("variant_heading_pkey")),
    )
    op.create_index(
        "variant_heading_pending_idx", "variant_heading", ["key"], unique=False, postgresql_where=sa.text("is_pending")
    )
