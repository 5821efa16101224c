"""The catalogue"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "change",
        sa.Column(
            "transaction_id",
            sa.BigInteger(),
            server_default=sa.text("pg_current_xact_id()::text::bigint"),
            nullable=False,
        ),
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("token_id", sa.BigInteger(), nullable=True),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("operation", sa.String(40), nullable=False),
        sa.Column("entity", sa.Text(), nullable=False),
        sa.Column("entity_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("transaction_id", "id", name=op.f("change_pkey")),
    )
    op.create_table(
        "format",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("format_pkey")),
        sa.UniqueConstraint("name", name=op.f("format_name_key")),
    )
    op.create_table(
        "heading",
        sa.Column("key", sa.Text(collation="C"), nullable=False),
        sa.Column("entity", sa.Text(collation="C"), nullable=False),
        sa.Column("qualifier", sa.Text(collation="C"), nullable=False),
        sa.Column("entity_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("key", "entity", "qualifier", name=op.f("heading_pkey")),
    )
    op.create_index(op.f("heading_entity_id_idx"), "heading", ["entity_id"], unique=False)
    op.create_table(
        "language",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("script", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("language_pkey")),
        sa.UniqueConstraint("code", name=op.f("language_code_key")),
    )
    op.create_table(
        "name_form",
        sa.Column("entity_id", sa.BigInteger(), nullable=False),
        sa.Column("entity", sa.Text(collation="C"), nullable=False),
        sa.Column("key", sa.Text(collation="C"), nullable=False),
        sa.PrimaryKeyConstraint("entity_id", "entity", "key", name=op.f("name_form_pkey")),
    )
    op.create_index(op.f("name_form_entity_key_idx"), "name_form", ["entity", "key"], unique=False)
    op.create_table(
        "redirect",
        sa.Column("entity", sa.Text(), nullable=False),
        sa.Column("old_id", sa.BigInteger(), nullable=False),
        sa.Column("entity_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("entity", "old_id", name=op.f("redirect_pkey")),
    )
    op.create_index(op.f("redirect_entity_entity_id_idx"), "redirect", ["entity", "entity_id"], unique=False)
    op.create_table(
        "subject",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("kind", sa.String(40), server_default="topic", nullable=False),
        sa.Column("scheme", sa.Text(), nullable=True),
        sa.Column("synonyms", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("subject_pkey")),
    )
    op.create_table(
        "token",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("token_pkey")),
        sa.UniqueConstraint("digest", name=op.f("token_digest_key")),
    )
    op.create_table(
        "broader_subject",
        sa.Column("subject_id", sa.BigInteger(), nullable=False),
        sa.Column("broader_id", sa.BigInteger(), nullable=False),
        sa.CheckConstraint("subject_id <> broader_id", name=op.f("broader_subject_ends_check")),
        sa.ForeignKeyConstraint(
            ["broader_id"], ["subject.id"], name=op.f("broader_subject_broader_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["subject_id"], ["subject.id"], name=op.f("broader_subject_subject_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("subject_id", "broader_id", name=op.f("broader_subject_pkey")),
    )
    op.create_index(
        op.f("broader_subject_broader_id_subject_id_idx"), "broader_subject", ["broader_id", "subject_id"], unique=False
    )
    op.create_table(
        "format_language",
        sa.Column("format_id", sa.BigInteger(), nullable=False),
        sa.Column("language_id", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["format_id"], ["format.id"], name=op.f("format_language_format_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["language_id"], ["language.id"], name=op.f("format_language_language_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("format_id", "language_id", name=op.f("format_language_pkey")),
    )
    op.create_table(
        "region",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("parent_id", sa.BigInteger(), nullable=True),
        sa.Column("language_id", sa.BigInteger(), nullable=True),
        sa.CheckConstraint("parent_id <> id", name=op.f("region_parent_check")),
        sa.ForeignKeyConstraint(
            ["language_id"], ["language.id"], name=op.f("region_language_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["parent_id"], ["region.id"], name=op.f("region_parent_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("region_pkey")),
    )
    op.create_index(op.f("region_parent_id_idx"), "region", ["parent_id"], unique=False)
    op.create_table(
        "agent",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.String(40), server_default="person", nullable=False),
        sa.Column("family_name", sa.Text(), nullable=True),
        sa.Column("given_name", sa.Text(), nullable=True),
        sa.Column("patronymic", sa.Text(), nullable=True),
        sa.Column("variant_names", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("dates", sa.Text(), nullable=True),
        sa.Column("birth_year", sa.Integer(), nullable=True),
        sa.Column("death_year", sa.Integer(), nullable=True),
        sa.Column("gender", sa.Text(), nullable=True),
        sa.Column("description", sa.Text(), nullable=True),
        sa.Column("country_id", sa.BigInteger(), nullable=True),
        sa.Column("organisation_id", sa.BigInteger(), nullable=True),
        sa.CheckConstraint("organisation_id <> id", name=op.f("agent_organisation_check")),
        sa.ForeignKeyConstraint(["country_id"], ["region.id"], name=op.f("agent_country_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["organisation_id"], ["agent.id"], name=op.f("agent_organisation_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("agent_pkey")),
    )
    op.create_index(
        "agent_country_id_idx",
        "agent",
        ["country_id"],
        unique=False,
        postgresql_where=sa.text("country_id IS NOT NULL"),
    )
    op.create_index(
        "agent_organisation_id_idx",
        "agent",
        ["organisation_id"],
        unique=False,
        postgresql_where=sa.text("organisation_id IS NOT NULL"),
    )
    op.create_table(
        "event",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=True),
        sa.Column("date", sa.Text(), nullable=True),
        sa.Column("synonyms", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("region_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["region_id"], ["region.id"], name=op.f("event_region_id_fkey"), ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("id", name=op.f("event_pkey")),
    )
    op.create_index(op.f("event_region_id_idx"), "event", ["region_id"], unique=False)
    op.create_table(
        "library",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("time_zone", sa.Text(), server_default="UTC", nullable=False),
        sa.Column("code", sa.Text(), nullable=True),
        sa.Column("region_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["region_id"], ["region.id"], name=op.f("library_region_id_fkey"), ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("id", name=op.f("library_pkey")),
        sa.UniqueConstraint("code", name=op.f("library_code_key")),
    )
    op.create_index(op.f("library_region_id_idx"), "library", ["region_id"], unique=False)
    op.create_table(
        "publisher",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("region_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["region_id"], ["region.id"], name=op.f("publisher_region_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("publisher_pkey")),
    )
    op.create_index(op.f("publisher_region_id_idx"), "publisher", ["region_id"], unique=False)
    op.create_table(
        "work",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("variant_titles", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("content_type", sa.String(40), server_default="text", nullable=False),
        sa.Column("date", sa.Text(), nullable=True),
        sa.Column("year", sa.Integer(), nullable=True),
        sa.Column("summary", sa.Text(), nullable=True),
        sa.Column("origin_id", sa.BigInteger(), nullable=True),
        sa.Column("translation_of_id", sa.BigInteger(), nullable=True),
        sa.Column("is_settled", sa.Boolean(), server_default="false", nullable=False),
        sa.CheckConstraint("translation_of_id <> id", name=op.f("work_translation_check")),
        sa.ForeignKeyConstraint(["origin_id"], ["region.id"], name=op.f("work_origin_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["translation_of_id"], ["work.id"], name=op.f("work_translation_of_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("work_pkey")),
    )
    op.create_index(
        "work_origin_id_idx", "work", ["origin_id"], unique=False, postgresql_where=sa.text("origin_id IS NOT NULL")
    )
    op.create_index(
        "work_translation_of_id_idx",
        "work",
        ["translation_of_id"],
        unique=False,
        postgresql_where=sa.text("translation_of_id IS NOT NULL"),
    )
    op.create_table(
        "citation",
        sa.Column("citing_id", sa.BigInteger(), nullable=False),
        sa.Column("cited_id", sa.BigInteger(), nullable=False),
        sa.CheckConstraint("citing_id <> cited_id", name=op.f("citation_ends_check")),
        sa.ForeignKeyConstraint(["cited_id"], ["work.id"], name=op.f("citation_cited_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["citing_id"], ["work.id"], name=op.f("citation_citing_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("citing_id", "cited_id", name=op.f("citation_pkey")),
    )
    op.create_index(op.f("citation_cited_id_citing_id_idx"), "citation", ["cited_id", "citing_id"], unique=False)
    op.create_table(
        "contribution",
        sa.Column("work_id", sa.BigInteger(), nullable=False),
        sa.Column("agent_id", sa.BigInteger(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("is_principal", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["agent_id"], ["agent.id"], name=op.f("contribution_agent_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("contribution_work_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("work_id", "agent_id", "role", name=op.f("contribution_pkey")),
    )
    op.create_index(op.f("contribution_agent_id_work_id_idx"), "contribution", ["agent_id", "work_id"], unique=False)
    op.create_index(
        "contribution_principal_idx", "contribution", ["work_id"], unique=True, postgresql_where=sa.text("is_principal")
    )
    op.create_table(
        "instance",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("subtitle", sa.Text(), nullable=True),
        sa.Column("variant_titles", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("responsibility", sa.Text(), nullable=True),
        sa.Column("edition", sa.Text(), nullable=True),
        sa.Column("date", sa.Text(), nullable=True),
        sa.Column("year", sa.Integer(), nullable=True),
        sa.Column("pages", sa.Integer(), nullable=True),
        sa.Column("extent", sa.Text(), nullable=True),
        sa.Column("place", sa.Text(), nullable=True),
        sa.Column("series", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("urls", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("region_id", sa.BigInteger(), nullable=True),
        sa.Column("work_id", sa.BigInteger(), nullable=True),
        sa.Column("translated_from_id", sa.BigInteger(), nullable=True),
        sa.Column("catalogued_at", sa.DateTime(timezone=True), nullable=False),
        sa.CheckConstraint("translated_from_id <> id", name=op.f("instance_translation_check")),
        sa.ForeignKeyConstraint(
            ["region_id"], ["region.id"], name=op.f("instance_region_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["translated_from_id"], ["instance.id"], name=op.f("instance_translated_from_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("instance_work_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("instance_pkey")),
    )
    op.create_index(op.f("instance_region_id_idx"), "instance", ["region_id"], unique=False)
    op.create_index(
        "instance_translated_from_id_idx",
        "instance",
        ["translated_from_id"],
        unique=False,
        postgresql_where=sa.text("translated_from_id IS NOT NULL"),
    )
    op.create_index(op.f("instance_work_id_idx"), "instance", ["work_id"], unique=False)
    op.create_table(
        "work_event",
        sa.Column("work_id", sa.BigInteger(), nullable=False),
        sa.Column("event_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["event_id"], ["event.id"], name=op.f("work_event_event_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("work_event_work_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("work_id", "event_id", name=op.f("work_event_pkey")),
    )
    op.create_index(op.f("work_event_event_id_work_id_idx"), "work_event", ["event_id", "work_id"], unique=False)
    op.create_table(
        "work_language",
        sa.Column("work_id", sa.BigInteger(), nullable=False),
        sa.Column("language_id", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["language_id"], ["language.id"], name=op.f("work_language_language_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("work_language_work_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("work_id", "language_id", name=op.f("work_language_pkey")),
    )
    op.create_index(
        op.f("work_language_language_id_work_id_idx"), "work_language", ["language_id", "work_id"], unique=False
    )
    op.create_table(
        "work_region",
        sa.Column("work_id", sa.BigInteger(), nullable=False),
        sa.Column("region_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["region_id"], ["region.id"], name=op.f("work_region_region_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("work_region_work_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("work_id", "region_id", name=op.f("work_region_pkey")),
    )
    op.create_index(op.f("work_region_region_id_work_id_idx"), "work_region", ["region_id", "work_id"], unique=False)
    op.create_table(
        "work_relation",
        sa.Column("work_id", sa.BigInteger(), nullable=False),
        sa.Column("related_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.CheckConstraint("work_id <> related_id", name=op.f("work_relation_ends_check")),
        sa.ForeignKeyConstraint(
            ["related_id"], ["work.id"], name=op.f("work_relation_related_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("work_relation_work_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("work_id", "related_id", "kind", name=op.f("work_relation_pkey")),
    )
    op.create_index(
        op.f("work_relation_related_id_work_id_idx"), "work_relation", ["related_id", "work_id"], unique=False
    )
    op.create_table(
        "work_subject",
        sa.Column("work_id", sa.BigInteger(), nullable=False),
        sa.Column("subject_id", sa.BigInteger(), nullable=False),
        sa.Column("relevance", sa.Double(), server_default="1", nullable=False),
        sa.ForeignKeyConstraint(
            ["subject_id"], ["subject.id"], name=op.f("work_subject_subject_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("work_subject_work_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("work_id", "subject_id", name=op.f("work_subject_pkey")),
    )
    op.create_index(
        op.f("work_subject_subject_id_work_id_idx"), "work_subject", ["subject_id", "work_id"], unique=False
    )
    op.create_table(
        "claim_key",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("key", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("claim_key_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("instance_id", "position", "key", name=op.f("claim_key_pkey")),
    )
    op.create_index(op.f("claim_key_key_idx"), "claim_key", ["key"], unique=False)
    op.create_table(
        "contained_work",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("work_id", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("contained_work_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("contained_work_work_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("instance_id", "work_id", name=op.f("contained_work_pkey")),
    )
    op.create_index(
        op.f("contained_work_work_id_instance_id_idx"), "contained_work", ["work_id", "instance_id"], unique=False
    )
    op.create_table(
        "identifier",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("value", sa.Text(collation="C"), nullable=False),
        sa.Column("agency", sa.Text(), nullable=False),
        sa.Column("qualifier", sa.Text(), nullable=True),
        sa.Column("is_valid", sa.Boolean(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("identifier_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("instance_id", "kind", "value", "agency", name=op.f("identifier_pkey")),
    )
    op.create_index(op.f("identifier_value_idx"), "identifier", ["value"], unique=False)
    op.create_table(
        "imprint",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("publisher_id", sa.BigInteger(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=True),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("imprint_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["publisher_id"], ["publisher.id"], name=op.f("imprint_publisher_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("instance_id", "publisher_id", name=op.f("imprint_pkey")),
    )
    op.create_index(
        op.f("imprint_publisher_id_instance_id_idx"), "imprint", ["publisher_id", "instance_id"], unique=False
    )
    op.create_table(
        "instance_format",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("format_id", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["format_id"], ["format.id"], name=op.f("instance_format_format_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("instance_format_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("instance_id", "format_id", name=op.f("instance_format_pkey")),
    )
    op.create_index(
        op.f("instance_format_format_id_instance_id_idx"), "instance_format", ["format_id", "instance_id"], unique=False
    )
    op.create_table(
        "instance_reference",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("referenced_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.CheckConstraint("instance_id <> referenced_id", name=op.f("instance_reference_ends_check")),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("instance_reference_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["referenced_id"], ["instance.id"], name=op.f("instance_reference_referenced_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("instance_id", "referenced_id", "kind", name=op.f("instance_reference_pkey")),
    )
    op.create_index(
        op.f("instance_reference_referenced_id_instance_id_idx"),
        "instance_reference",
        ["referenced_id", "instance_id"],
        unique=False,
    )
    op.create_table(
        "item",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=True),
        sa.Column("kind", sa.String(40), server_default="book", nullable=False),
        sa.Column("status", sa.String(40), server_default="available", nullable=False),
        sa.Column("barcode", sa.Text(collation="C"), nullable=True),
        sa.Column("copy_number", sa.Text(), nullable=True),
        sa.Column("call_number", sa.Text(), nullable=True),
        sa.Column("location_note", sa.Text(), nullable=True),
        sa.Column("url", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("item_instance_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["library_id"], ["library.id"], name=op.f("item_library_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("item_pkey")),
        sa.UniqueConstraint("barcode", name=op.f("item_barcode_key")),
    )
    op.create_index(op.f("item_instance_id_id_idx"), "item", ["instance_id", "id"], unique=False)
    op.create_index(op.f("item_library_id_id_idx"), "item", ["library_id", "id"], unique=False)
    op.create_table(
        "record_key",
        sa.Column("key", sa.Text(collation="C"), nullable=False),
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("record_key_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("key", "instance_id", name=op.f("record_key_pkey")),
    )
    op.create_index(op.f("record_key_instance_id_idx"), "record_key", ["instance_id"], unique=False)
    op.create_table(
        "source_record",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("syntax", sa.Text(), nullable=False),
        sa.Column("source", sa.LargeBinary(), nullable=False),
        sa.Column("description", sa.LargeBinary(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("superseded", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("run", sa.BigInteger(), nullable=False),
        sa.Column("file", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("source_record_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("instance_id", name=op.f("source_record_pkey")),
    )
    op.create_table(
        "wanted_link",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("identifier_kind", sa.String(40), nullable=False),
        sa.Column("value", sa.Text(collation="C"), nullable=False),
        sa.Column("agency", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("wanted_link_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint(
            "instance_id", "kind", "identifier_kind", "value", "agency", name=op.f("wanted_link_pkey")
        ),
    )
    op.create_index(op.f("wanted_link_value_idx"), "wanted_link", ["value"], unique=False)
    op.create_table(
        "work_claim",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("work_id", sa.BigInteger(), nullable=True),
        sa.Column("original_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("work_claim_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["original_id"], ["work.id"], name=op.f("work_claim_original_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("work_claim_work_id_fkey"), ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("instance_id", "position", name=op.f("work_claim_pkey")),
    )
    op.create_index(
        "work_claim_original_id_idx",
        "work_claim",
        ["original_id"],
        unique=False,
        postgresql_where=sa.text("original_id IS NOT NULL"),
    )
    op.create_index(op.f("work_claim_work_id_idx"), "work_claim", ["work_id"], unique=False)
