"""The library"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.execute("CREATE SEQUENCE transaction_offset MINVALUE 0")
    op.create_table(
        "access_mode",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("days", sa.Integer(), nullable=True),
        sa.Column("hours", sa.Integer(), nullable=True),
        sa.Column("online", sa.String(40), nullable=True),
        sa.Column("readers", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("access_mode_pkey")),
        sa.UniqueConstraint("name", name=op.f("access_mode_name_key")),
    )
    op.create_table(
        "acquisition_type",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("built_in", sa.String(40), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("acquisition_type_pkey")),
        sa.UniqueConstraint("built_in", name=op.f("acquisition_type_built_in_key")),
        sa.UniqueConstraint("name", name=op.f("acquisition_type_name_key")),
    )
    op.create_table(
        "change",
        sa.Column(
            "transaction_id",
            sa.BigInteger(),
            server_default=sa.text(
                "pg_current_xact_id()::text::bigint + coalesce(pg_sequence_last_value('transaction_offset'), 0)"
            ),
            nullable=False,
        ),
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("token_id", sa.BigInteger(), nullable=True),
        sa.Column("actor_id", sa.BigInteger(), nullable=True),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("operation", sa.String(40), nullable=False),
        sa.Column("entity", sa.Text(), nullable=False),
        sa.Column("entity_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("transaction_id", "id", name=op.f("change_pkey")),
    )
    op.create_index(
        "change_heading_idx",
        "change",
        ["entity", "entity_id"],
        unique=False,
        postgresql_where=sa.text(
            "action <> 'import' AND entity IN ('agent', 'subject', 'event', 'region', 'publisher',"
            " 'collection_record', 'descriptor', 'format', 'language')"
        ),
    )
    op.create_index(
        "change_dealing_idx",
        "change",
        ["entity", "entity_id"],
        unique=False,
        postgresql_where=sa.text(
            "entity IN ('loan', 'hold', 'reservation', 'booking', 'digital_loan', 'print_job', 'purchase_request')"
        ),
    )
    op.create_table(
        "collection_record",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False, start=1099511627776), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("creator", sa.Text(), nullable=True),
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
        "heading_tally",
        sa.Column("entity_id", sa.BigInteger(), nullable=False),
        sa.Column("entity", sa.Text(collation="C"), nullable=False),
        sa.Column("forms", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("entity_id", "entity", name=op.f("heading_tally_pkey")),
    )
    op.create_table(
        "installation",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("adult_age", sa.Integer(), server_default="18", nullable=False),
        sa.Column("identity_document_age", sa.Integer(), server_default="16", nullable=False),
        sa.Column("sign_in_days", sa.Integer(), server_default="30", nullable=False),
        sa.Column("history_days", sa.Integer(), server_default="90", nullable=False),
        sa.Column("print_file_days", sa.Integer(), server_default="14", nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("installation_pkey")),
    )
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
        "reader_category",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=True),
        sa.Column("has_booking_priority", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("built_in", sa.String(40), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("reader_category_pkey")),
        sa.UniqueConstraint("built_in", name=op.f("reader_category_built_in_key")),
        sa.UniqueConstraint("name", name=op.f("reader_category_name_key")),
    )
    op.create_table(
        "redirect",
        sa.Column("entity", sa.Text(), nullable=False),
        sa.Column("old_id", sa.BigInteger(), nullable=False),
        sa.Column("entity_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("entity", "old_id", name=op.f("redirect_pkey")),
    )
    op.create_index(op.f("redirect_entity_entity_id_idx"), "redirect", ["entity", "entity_id"], unique=False)
    op.create_table(
        "role",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("permissions", postgresql.ARRAY(sa.String(40)), nullable=False),
        sa.Column("is_administrator", sa.Boolean(), server_default="false", nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("role_pkey")),
        sa.UniqueConstraint("name", name=op.f("role_name_key")),
    )
    op.create_table(
        "sign_in_throttle",
        sa.Column("login_digest", sa.LargeBinary(), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("last_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("login_digest", name=op.f("sign_in_throttle_pkey")),
    )
    op.create_index(op.f("sign_in_throttle_last_at_idx"), "sign_in_throttle", ["last_at"], unique=False)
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
        "edition_category",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("access_mode_id", sa.BigInteger(), nullable=False),
        sa.Column("built_in", sa.String(40), nullable=True),
        sa.Column("is_default", sa.Boolean(), server_default="false", nullable=False),
        sa.ForeignKeyConstraint(
            ["access_mode_id"],
            ["access_mode.id"],
            name=op.f("edition_category_access_mode_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("edition_category_pkey")),
        sa.UniqueConstraint("built_in", name=op.f("edition_category_built_in_key")),
        sa.UniqueConstraint("name", name=op.f("edition_category_name_key")),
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
        sa.Column("currency", sa.Text(), server_default="USD", nullable=False),
        sa.Column("address", sa.Text(), nullable=True),
        sa.Column("phones", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("membership_months", sa.Integer(), nullable=True),
        sa.Column("hold_shelf_days", sa.Integer(), server_default="7", nullable=False),
        sa.Column("debt_limit", sa.Numeric(), server_default="10", nullable=False),
        sa.Column("print_credit", sa.Numeric(), server_default="0", nullable=False),
        sa.Column("cutter_basis", sa.String(40), server_default="title", nullable=False),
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
        "vendor",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("legal_name", sa.Text(), nullable=True),
        sa.Column("enterprise_type", sa.Text(), nullable=True),
        sa.Column("supplies", postgresql.ARRAY(sa.String(40)), nullable=False),
        sa.Column("region_id", sa.BigInteger(), nullable=True),
        sa.Column("address", sa.Text(), nullable=True),
        sa.Column("phones", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("fax", sa.Text(), nullable=True),
        sa.Column("email", sa.Text(), nullable=True),
        sa.Column("contact_person", sa.Text(), nullable=True),
        sa.Column("is_retired", sa.Boolean(), server_default="false", nullable=False),
        sa.ForeignKeyConstraint(["region_id"], ["region.id"], name=op.f("vendor_region_id_fkey"), ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("id", name=op.f("vendor_pkey")),
    )
    op.create_index(op.f("vendor_name_idx"), "vendor", ["name"], unique=False)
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
        "closure",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("starts_on", sa.Date(), nullable=False),
        sa.Column("ends_on", sa.Date(), nullable=False),
        sa.Column("is_yearly", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.CheckConstraint("starts_on <= ends_on", name=op.f("closure_order_check")),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("closure_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("closure_pkey")),
    )
    op.create_index(op.f("closure_library_id_idx"), "closure", ["library_id"], unique=False)
    op.create_table(
        "contract",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("vendor_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.Text(), nullable=True),
        sa.Column("signed_on", sa.Date(), nullable=False),
        sa.Column("ends_on", sa.Date(), nullable=True),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("contract_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["vendor_id"], ["vendor.id"], name=op.f("contract_vendor_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("contract_pkey")),
    )
    op.create_index(op.f("contract_library_id_idx"), "contract", ["library_id"], unique=False)
    op.create_index(op.f("contract_vendor_id_idx"), "contract", ["vendor_id"], unique=False)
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
    op.create_table(
        "department",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("category", sa.String(40), nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("department_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("department_pkey")),
    )
    op.create_index(op.f("department_library_id_idx"), "department", ["library_id"], unique=False)
    op.create_table(
        "event_series",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("event_series_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("event_series_pkey")),
    )
    op.create_table(
        "floor",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("level", sa.Integer(), server_default="0", nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("floor_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("floor_pkey")),
    )
    op.create_index(op.f("floor_library_id_idx"), "floor", ["library_id"], unique=False)
    op.create_table(
        "form",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=True),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=True),
        sa.Column("is_retired", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("is_card_application", sa.Boolean(), server_default="false", nullable=False),
        sa.ForeignKeyConstraint(["library_id"], ["library.id"], name=op.f("form_library_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("form_pkey")),
    )
    op.create_index(
        "form_card_idx", "form", ["is_card_application"], unique=True, postgresql_where=sa.text("is_card_application")
    )
    op.create_index(op.f("form_library_id_idx"), "form", ["library_id"], unique=False)
    op.create_table(
        "fund",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["library_id"], ["library.id"], name=op.f("fund_library_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("fund_pkey")),
        sa.UniqueConstraint("library_id", "name", name=op.f("fund_library_id_name_key")),
    )
    op.create_index(op.f("fund_library_id_idx"), "fund", ["library_id"], unique=False)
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
        sa.Column("category_id", sa.BigInteger(), nullable=True),
        sa.Column("catalogued_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("stock_number", sa.Text(), nullable=True),
        sa.Column("collection_record_id", sa.BigInteger(), nullable=True),
        sa.Column("volume", sa.Text(), nullable=True),
        sa.Column("discipline_id", sa.BigInteger(), nullable=True),
        sa.Column("school_grade", sa.Integer(), nullable=True),
        sa.Column("last_school_grade", sa.Integer(), nullable=True),
        sa.Column("degree_id", sa.BigInteger(), nullable=True),
        sa.Column("institution_id", sa.BigInteger(), nullable=True),
        sa.Column("defence_year", sa.Integer(), nullable=True),
        sa.Column("defended_on", sa.Date(), nullable=True),
        sa.Column("published_on", sa.Date(), nullable=True),
        sa.Column("registration_number", sa.Text(), nullable=True),
        sa.Column("speciality_code", sa.Text(), nullable=True),
        sa.Column("media_type_id", sa.BigInteger(), nullable=True),
        sa.Column("contents", sa.Text(), nullable=True),
        sa.Column("item_code", sa.Text(), nullable=True),
        sa.CheckConstraint("school_grade <= last_school_grade", name=op.f("instance_grades_check")),
        sa.CheckConstraint("translated_from_id <> id", name=op.f("instance_translation_check")),
        sa.ForeignKeyConstraint(
            ["category_id"], ["edition_category.id"], name=op.f("instance_category_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["collection_record_id"],
            ["collection_record.id"],
            name=op.f("instance_collection_record_id_fkey"),
            ondelete="SET NULL",
        ),
        sa.ForeignKeyConstraint(
            ["degree_id"], ["descriptor.id"], name=op.f("instance_degree_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["discipline_id"], ["descriptor.id"], name=op.f("instance_discipline_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["institution_id"], ["descriptor.id"], name=op.f("instance_institution_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["media_type_id"], ["descriptor.id"], name=op.f("instance_media_type_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["region_id"], ["region.id"], name=op.f("instance_region_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["translated_from_id"], ["instance.id"], name=op.f("instance_translated_from_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("instance_work_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("instance_pkey")),
    )
    op.create_index(
        "instance_collection_record_id_idx",
        "instance",
        ["collection_record_id"],
        unique=False,
        postgresql_where=sa.text("collection_record_id IS NOT NULL"),
    )
    op.create_index(op.f("instance_region_id_idx"), "instance", ["region_id"], unique=False)
    op.create_index(
        "instance_stock_number_idx",
        "instance",
        ["stock_number"],
        unique=False,
        postgresql_where=sa.text("stock_number IS NOT NULL"),
    )
    op.create_index(
        "instance_translated_from_id_idx",
        "instance",
        ["translated_from_id"],
        unique=False,
        postgresql_where=sa.text("translated_from_id IS NOT NULL"),
    )
    op.create_index(op.f("instance_work_id_idx"), "instance", ["work_id"], unique=False)
    op.create_table(
        "legal_identifier",
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("legal_identifier_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("library_id", "kind", "value", name=op.f("legal_identifier_pkey")),
    )
    op.create_table(
        "loan_policy",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=True),
        sa.Column("reader_category_id", sa.BigInteger(), nullable=True),
        sa.Column("edition_category_id", sa.BigInteger(), nullable=True),
        sa.Column("loan_days", sa.Integer(), nullable=True),
        sa.Column("renewals", sa.Integer(), nullable=True),
        sa.Column("loan_limit", sa.Integer(), nullable=True),
        sa.Column("fine_per_day", sa.Numeric(), nullable=True),
        sa.Column("grace_days", sa.Integer(), nullable=True),
        sa.Column("fine_cap", sa.Numeric(), nullable=True),
        sa.Column("replacement_charge", sa.Numeric(), nullable=True),
        sa.ForeignKeyConstraint(
            ["edition_category_id"],
            ["edition_category.id"],
            name=op.f("loan_policy_edition_category_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("loan_policy_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["reader_category_id"],
            ["reader_category.id"],
            name=op.f("loan_policy_reader_category_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("loan_policy_pkey")),
        sa.UniqueConstraint(
            "library_id",
            "reader_category_id",
            "edition_category_id",
            name=op.f("loan_policy_library_id_reader_category_id_edition_category_id_key"),
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_table(
        "notice_template",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=True),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("language_id", sa.BigInteger(), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["language_id"], ["language.id"], name=op.f("notice_template_language_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("notice_template_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("notice_template_pkey")),
        sa.UniqueConstraint(
            "library_id",
            "kind",
            "language_id",
            name=op.f("notice_template_library_id_kind_language_id_key"),
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_table(
        "opening_period",
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("weekday", sa.String(40), nullable=False),
        sa.Column("opens", sa.Time(), nullable=False),
        sa.Column("closes", sa.Time(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("opening_period_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("library_id", "weekday", "opens", name=op.f("opening_period_pkey")),
    )
    op.create_table(
        "person",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("given_name", sa.Text(), nullable=False),
        sa.Column("family_name", sa.Text(), nullable=True),
        sa.Column("patronymic", sa.Text(), nullable=True),
        sa.Column("gender", sa.Text(), nullable=True),
        sa.Column("birth_date", sa.Date(), nullable=True),
        sa.Column("email", sa.Text(), nullable=True),
        sa.Column("phones", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("address", sa.Text(), nullable=True),
        sa.Column("region_id", sa.BigInteger(), nullable=True),
        sa.Column("language_id", sa.BigInteger(), nullable=True),
        sa.Column("keeps_history", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("registered_at_id", sa.BigInteger(), nullable=True),
        sa.Column("is_built_in", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("name_key", sa.Text(), nullable=False),
        sa.Column("contact_keys", postgresql.ARRAY(sa.Text()), nullable=False),
        sa.ForeignKeyConstraint(
            ["language_id"], ["language.id"], name=op.f("person_language_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["region_id"], ["region.id"], name=op.f("person_region_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["registered_at_id"], ["library.id"], name=op.f("person_registered_at_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("person_pkey")),
    )
    op.create_index(
        "person_built_in_idx", "person", ["is_built_in"], unique=True, postgresql_where=sa.text("is_built_in")
    )
    op.create_index(op.f("person_name_key_idx"), "person", ["name_key"], unique=False)
    op.create_index(op.f("person_region_id_idx"), "person", ["region_id"], unique=False)
    op.create_index(op.f("person_registered_at_id_idx"), "person", ["registered_at_id"], unique=False)
    op.create_table(
        "position",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("position_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("position_pkey")),
    )
    op.create_index(op.f("position_library_id_idx"), "position", ["library_id"], unique=False)
    op.create_table(
        "school",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("type", sa.Text(), nullable=True),
        sa.Column("region_id", sa.BigInteger(), nullable=True),
        sa.Column("school_library_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["region_id"], ["region.id"], name=op.f("school_region_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["school_library_id"], ["library.id"], name=op.f("school_school_library_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("school_pkey")),
    )
    op.create_index(op.f("school_region_id_idx"), "school", ["region_id"], unique=False)
    op.create_index(op.f("school_school_library_id_idx"), "school", ["school_library_id"], unique=False)
    op.create_table(
        "served_region",
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("region_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("served_region_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["region_id"], ["region.id"], name=op.f("served_region_region_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("library_id", "region_id", name=op.f("served_region_pkey")),
    )
    op.create_table(
        "vendor_identifier",
        sa.Column("vendor_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["vendor_id"], ["vendor.id"], name=op.f("vendor_identifier_vendor_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("vendor_id", "kind", "value", name=op.f("vendor_identifier_pkey")),
    )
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
        "account",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("login", sa.Text(), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("account_person_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("account_pkey")),
        sa.UniqueConstraint("login", name=op.f("account_login_key")),
        sa.UniqueConstraint("person_id", name=op.f("account_person_id_key")),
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
        "budget",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("fund_id", sa.BigInteger(), nullable=False),
        sa.Column("year", sa.Integer(), nullable=False),
        sa.Column("amount", sa.Numeric(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["fund_id"], ["fund.id"], name=op.f("budget_fund_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("budget_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("budget_pkey")),
        sa.UniqueConstraint("fund_id", "year", name=op.f("budget_fund_id_year_key")),
    )
    op.create_index(op.f("budget_fund_id_idx"), "budget", ["fund_id"], unique=False)
    op.create_index(op.f("budget_library_id_idx"), "budget", ["library_id"], unique=False)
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
        "employment",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("department_id", sa.BigInteger(), nullable=False),
        sa.Column("position_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("is_librarian", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("manages_id", sa.BigInteger(), nullable=True),
        postgresql.ExcludeConstraint(
            (sa.text("int8range(person_id, person_id, '[]')"), "&&"),
            (sa.text("tstzrange(starts_at, ends_at)"), "&&"),
            using="gist",
            name="employment_overlap",
        ),
        sa.CheckConstraint("starts_at <= ends_at", name=op.f("employment_order_check")),
        sa.ForeignKeyConstraint(
            ["department_id"], ["department.id"], name=op.f("employment_department_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("employment_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["manages_id"], ["department.id"], name=op.f("employment_manages_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("employment_person_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["position_id"], ["position.id"], name=op.f("employment_position_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("employment_pkey")),
        sa.UniqueConstraint("manages_id", name=op.f("employment_manages_id_key")),
    )
    op.create_index(op.f("employment_department_id_idx"), "employment", ["department_id"], unique=False)
    op.create_index(op.f("employment_library_id_idx"), "employment", ["library_id"], unique=False)
    op.create_index(op.f("employment_person_id_idx"), "employment", ["person_id"], unique=False)
    op.create_index(op.f("employment_position_id_idx"), "employment", ["position_id"], unique=False)
    op.create_table(
        "form_field",
        sa.Column("form_id", sa.BigInteger(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("label", sa.Text(), nullable=False),
        sa.Column("type", sa.String(40), nullable=False),
        sa.Column("is_required", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("choices", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(["form_id"], ["form.id"], name=op.f("form_field_form_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("form_id", "key", name=op.f("form_field_pkey")),
    )
    op.create_table(
        "form_submission",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("form_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("answers", postgresql.JSONB(astext_type=sa.Text()), nullable=False),
        sa.Column("password_hash", sa.Text(), nullable=True),
        sa.Column("submitted_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("status", sa.String(40), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("decided_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("decided_by_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["decided_by_id"], ["person.id"], name=op.f("form_submission_decided_by_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["form_id"], ["form.id"], name=op.f("form_submission_form_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("form_submission_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("form_submission_person_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("form_submission_pkey")),
    )
    op.create_index(op.f("form_submission_form_id_idx"), "form_submission", ["form_id"], unique=False)
    op.create_index(op.f("form_submission_library_id_idx"), "form_submission", ["library_id"], unique=False)
    op.create_index(op.f("form_submission_person_id_idx"), "form_submission", ["person_id"], unique=False)
    op.create_table(
        "grant",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("role_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["library_id"], ["library.id"], name=op.f("grant_library_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("grant_person_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["role_id"], ["role.id"], name=op.f("grant_role_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("grant_pkey")),
        sa.UniqueConstraint(
            "person_id",
            "library_id",
            "role_id",
            name=op.f("grant_person_id_library_id_role_id_key"),
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_index(op.f("grant_role_id_idx"), "grant", ["role_id"], unique=False)
    op.create_table(
        "guardianship",
        sa.Column("ward_id", sa.BigInteger(), nullable=False),
        sa.Column("guardian_id", sa.BigInteger(), nullable=False),
        sa.CheckConstraint("ward_id <> guardian_id", name=op.f("guardianship_ends_check")),
        sa.ForeignKeyConstraint(
            ["guardian_id"], ["person.id"], name=op.f("guardianship_guardian_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["ward_id"], ["person.id"], name=op.f("guardianship_ward_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("ward_id", "guardian_id", name=op.f("guardianship_pkey")),
    )
    op.create_index(op.f("guardianship_guardian_id_idx"), "guardianship", ["guardian_id"], unique=False)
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
        "identity_document",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("series", sa.Text(), nullable=True),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("issued_on", sa.Date(), nullable=False),
        sa.Column("registered_address", sa.Text(), nullable=True),
        sa.Column("is_valid", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("identity_document_person_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("identity_document_pkey")),
        sa.UniqueConstraint(
            "series", "number", name=op.f("identity_document_series_number_key"), postgresql_nulls_not_distinct=True
        ),
    )
    op.create_index(op.f("identity_document_person_id_idx"), "identity_document", ["person_id"], unique=False)
    op.create_index(
        "identity_document_valid_idx",
        "identity_document",
        ["person_id"],
        unique=True,
        postgresql_where=sa.text("is_valid"),
    )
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
        "membership",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("card_number", sa.Text(), nullable=False),
        sa.Column("category_id", sa.BigInteger(), nullable=True),
        sa.Column("registered_on", sa.Date(), nullable=False),
        sa.Column("expires_on", sa.Date(), nullable=True),
        sa.Column("card_delivery", sa.String(40), nullable=True),
        sa.Column("organisation", sa.Text(), nullable=True),
        sa.Column("research_topic", sa.Text(), nullable=True),
        sa.Column("pin_hash", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["category_id"], ["reader_category.id"], name=op.f("membership_category_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("membership_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("membership_person_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("membership_pkey")),
        sa.UniqueConstraint("card_number", name=op.f("membership_card_number_key")),
        sa.UniqueConstraint("person_id", "library_id", name=op.f("membership_person_id_library_id_key")),
    )
    op.create_index(op.f("membership_category_id_idx"), "membership", ["category_id"], unique=False)
    op.create_index(op.f("membership_library_id_idx"), "membership", ["library_id"], unique=False)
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
        "order",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("contract_id", sa.BigInteger(), nullable=False),
        sa.Column("fund_id", sa.BigInteger(), nullable=True),
        sa.Column("budget_year", sa.Integer(), nullable=False),
        sa.Column("number", sa.Text(), nullable=True),
        sa.Column("ordered_on", sa.Date(), nullable=False),
        sa.Column("expected_on", sa.Date(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name=op.f("order_contract_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["fund_id"], ["fund.id"], name=op.f("order_fund_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("order_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("order_pkey")),
    )
    op.create_index(op.f("order_contract_id_idx"), "order", ["contract_id"], unique=False)
    op.create_index(op.f("order_fund_id_idx"), "order", ["fund_id"], unique=False)
    op.create_index(op.f("order_library_id_idx"), "order", ["library_id"], unique=False)
    op.create_table(
        "print_credit_use",
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("month", sa.Date(), nullable=False),
        sa.Column("amount", sa.Numeric(), nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("print_credit_use_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("print_credit_use_person_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("person_id", "library_id", "month", name=op.f("print_credit_use_pkey")),
    )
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
        "salary",
        sa.Column("position_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("amount", sa.Numeric(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("salary_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["position_id"], ["position.id"], name=op.f("salary_position_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("position_id", name=op.f("salary_pkey")),
    )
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
        "token",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("digest", sa.LargeBinary(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("permissions", postgresql.ARRAY(sa.String(40)), nullable=False),
        sa.Column("only_library_id", sa.BigInteger(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["only_library_id"], ["library.id"], name=op.f("token_only_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("token_person_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("token_pkey")),
        sa.UniqueConstraint("digest", name=op.f("token_digest_key")),
    )
    op.create_index(op.f("token_person_id_idx"), "token", ["person_id"], unique=False)
    op.create_table(
        "upload",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("purpose", sa.String(40), server_default="print", nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("size", sa.BigInteger(), nullable=False),
        sa.Column("pages", sa.Integer(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("upload_person_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("upload_pkey")),
    )
    op.create_index(op.f("upload_person_id_idx"), "upload", ["person_id"], unique=False)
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
    op.create_table(
        "visit",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("category_id", sa.BigInteger(), nullable=True),
        sa.Column("librarian_id", sa.BigInteger(), nullable=True),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.ForeignKeyConstraint(
            ["category_id"], ["reader_category.id"], name=op.f("visit_category_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["librarian_id"], ["person.id"], name=op.f("visit_librarian_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("visit_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("visit_person_id_fkey"), ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("id", name=op.f("visit_pkey")),
    )
    op.create_index(
        "visit_librarian_id_idx",
        "visit",
        ["librarian_id"],
        unique=False,
        postgresql_where=sa.text("librarian_id IS NOT NULL"),
    )
    op.create_index(op.f("visit_library_id_day_idx"), "visit", ["library_id", "day"], unique=False)
    op.create_index(op.f("visit_person_id_idx"), "visit", ["person_id"], unique=False)
    op.create_table(
        "wanted_link",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(length=40), nullable=False),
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
    op.create_table(
        "write_off",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("quantity", sa.Integer(), nullable=False),
        sa.Column("written_off_on", sa.Date(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("number", sa.Text(), nullable=True),
        sa.Column("signed_by_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("write_off_instance_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("write_off_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["signed_by_id"], ["person.id"], name=op.f("write_off_signed_by_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("write_off_pkey")),
    )
    op.create_index(op.f("write_off_instance_id_idx"), "write_off", ["instance_id"], unique=False)
    op.create_index(op.f("write_off_library_id_idx"), "write_off", ["library_id"], unique=False)
    op.create_table(
        "candidate",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("position_id", sa.BigInteger(), nullable=False),
        sa.Column("department_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("given_name", sa.Text(), nullable=False),
        sa.Column("family_name", sa.Text(), nullable=True),
        sa.Column("patronymic", sa.Text(), nullable=True),
        sa.Column("email", sa.Text(), nullable=True),
        sa.Column("phones", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("status", sa.String(40), nullable=False),
        sa.Column("employment_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["department_id"], ["department.id"], name=op.f("candidate_department_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["employment_id"], ["employment.id"], name=op.f("candidate_employment_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("candidate_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["position_id"], ["position.id"], name=op.f("candidate_position_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("candidate_pkey")),
    )
    op.create_index(op.f("candidate_department_id_idx"), "candidate", ["department_id"], unique=False)
    op.create_index(op.f("candidate_employment_id_idx"), "candidate", ["employment_id"], unique=False)
    op.create_index(op.f("candidate_library_id_idx"), "candidate", ["library_id"], unique=False)
    op.create_index(op.f("candidate_position_id_idx"), "candidate", ["position_id"], unique=False)
    op.create_table(
        "delivery",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("contract_id", sa.BigInteger(), nullable=False),
        sa.Column("order_id", sa.BigInteger(), nullable=True),
        sa.Column("number", sa.Text(), nullable=True),
        sa.Column("delivered_on", sa.Date(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("signed_by_id", sa.BigInteger(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["contract_id"], ["contract.id"], name=op.f("delivery_contract_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("delivery_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["order_id"], ["order.id"], name=op.f("delivery_order_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(
            ["signed_by_id"], ["person.id"], name=op.f("delivery_signed_by_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("delivery_pkey")),
        sa.UniqueConstraint("contract_id", "number", name=op.f("delivery_contract_id_number_key")),
    )
    op.create_index(op.f("delivery_contract_id_idx"), "delivery", ["contract_id"], unique=False)
    op.create_index(op.f("delivery_library_id_idx"), "delivery", ["library_id"], unique=False)
    op.create_index(op.f("delivery_order_id_idx"), "delivery", ["order_id"], unique=False)
    op.create_table(
        "enrolment",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("membership_id", sa.BigInteger(), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("school_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("student_number", sa.Text(), nullable=True),
        sa.Column("faculty", sa.Text(), nullable=True),
        sa.Column("group", sa.Text(), nullable=True),
        sa.Column("enrolled_on", sa.Date(), nullable=True),
        sa.Column("confirmed_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("enrolment_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["membership_id"], ["membership.id"], name=op.f("enrolment_membership_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("enrolment_person_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["school_id"], ["school.id"], name=op.f("enrolment_school_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("enrolment_pkey")),
        sa.UniqueConstraint("membership_id", "school_id", name=op.f("enrolment_membership_id_school_id_key")),
    )
    op.create_index(op.f("enrolment_library_id_idx"), "enrolment", ["library_id"], unique=False)
    op.create_index(op.f("enrolment_person_id_idx"), "enrolment", ["person_id"], unique=False)
    op.create_index(op.f("enrolment_school_id_idx"), "enrolment", ["school_id"], unique=False)
    op.create_table(
        "librarian",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("employment_id", sa.BigInteger(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=True),
        sa.Column("is_reservable", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["employment_id"], ["employment.id"], name=op.f("librarian_employment_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("librarian_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("librarian_pkey")),
        sa.UniqueConstraint("employment_id", name=op.f("librarian_employment_id_key")),
    )
    op.create_index(op.f("librarian_library_id_idx"), "librarian", ["library_id"], unique=False)
    op.create_table(
        "order_line",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("order_id", sa.BigInteger(), nullable=False),
        sa.Column("instance_id", sa.BigInteger(), nullable=True),
        sa.Column("work_id", sa.BigInteger(), nullable=True),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=True),
        sa.Column("isbn", sa.Text(), nullable=True),
        sa.Column("quantity", sa.Integer(), nullable=False),
        sa.Column("unit_price", sa.Numeric(), nullable=False),
        sa.Column("is_cancelled", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("order_line_instance_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("order_line_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["order_id"], ["order.id"], name=op.f("order_line_order_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("order_line_work_id_fkey"), ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("id", name=op.f("order_line_pkey")),
    )
    op.create_index(op.f("order_line_instance_id_idx"), "order_line", ["instance_id"], unique=False)
    op.create_index(op.f("order_line_library_id_idx"), "order_line", ["library_id"], unique=False)
    op.create_index(op.f("order_line_order_id_idx"), "order_line", ["order_id"], unique=False)
    op.create_index(op.f("order_line_work_id_idx"), "order_line", ["work_id"], unique=False)
    op.create_table(
        "retired_card",
        sa.Column("card_number", sa.Text(), nullable=False),
        sa.Column("membership_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["membership_id"], ["membership.id"], name=op.f("retired_card_membership_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("card_number", name=op.f("retired_card_pkey")),
    )
    op.create_index(op.f("retired_card_membership_id_idx"), "retired_card", ["membership_id"], unique=False)
    op.create_table(
        "room",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("floor_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("is_bookstack", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("is_reservable", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("reading_room_number", sa.Integer(), nullable=True),
        sa.Column("department_id", sa.BigInteger(), nullable=True),
        sa.Column("head_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["department_id"], ["department.id"], name=op.f("room_department_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["floor_id"], ["floor.id"], name=op.f("room_floor_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(["head_id"], ["employment.id"], name=op.f("room_head_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(["library_id"], ["library.id"], name=op.f("room_library_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("room_pkey")),
        sa.UniqueConstraint("library_id", "reading_room_number", name=op.f("room_library_id_reading_room_number_key")),
    )
    op.create_index(op.f("room_department_id_idx"), "room", ["department_id"], unique=False)
    op.create_index(op.f("room_floor_id_idx"), "room", ["floor_id"], unique=False)
    op.create_index(op.f("room_head_id_idx"), "room", ["head_id"], unique=False)
    op.create_table(
        "upload_chunk",
        sa.Column("upload_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("data", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["upload_id"], ["upload.id"], name=op.f("upload_chunk_upload_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("upload_id", "number", name=op.f("upload_chunk_pkey")),
    )
    op.create_table(
        "delivery_line",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("delivery_id", sa.BigInteger(), nullable=False),
        sa.Column("order_line_id", sa.BigInteger(), nullable=True),
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("quantity", sa.Integer(), nullable=False),
        sa.Column("unit_price", sa.Numeric(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["delivery_id"], ["delivery.id"], name=op.f("delivery_line_delivery_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("delivery_line_instance_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("delivery_line_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["order_line_id"], ["order_line.id"], name=op.f("delivery_line_order_line_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("delivery_line_pkey")),
    )
    op.create_index(op.f("delivery_line_delivery_id_idx"), "delivery_line", ["delivery_id"], unique=False)
    op.create_index(op.f("delivery_line_instance_id_idx"), "delivery_line", ["instance_id"], unique=False)
    op.create_index(op.f("delivery_line_library_id_idx"), "delivery_line", ["library_id"], unique=False)
    op.create_index(op.f("delivery_line_order_line_id_idx"), "delivery_line", ["order_line_id"], unique=False)
    op.create_table(
        "equipment",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("room_id", sa.BigInteger(), nullable=True),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("other_kind", sa.Text(), nullable=True),
        sa.Column("model_name", sa.Text(), nullable=True),
        sa.Column("serial_number", sa.Text(), nullable=True),
        sa.Column("supplier", sa.Text(), nullable=True),
        sa.Column("is_in_service", sa.Boolean(), nullable=False),
        sa.Column("is_reservable", sa.Boolean(), nullable=False),
        sa.Column("operating_system", sa.Text(), nullable=True),
        sa.Column("printer_type", sa.String(40), nullable=True),
        sa.Column("is_colour", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("price_per_page", sa.Numeric(), server_default="0", nullable=False),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("equipment_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["room_id"], ["room.id"], name=op.f("equipment_room_id_fkey"), ondelete="SET NULL"),
        sa.PrimaryKeyConstraint("id", name=op.f("equipment_pkey")),
    )
    op.create_index(op.f("equipment_library_id_idx"), "equipment", ["library_id"], unique=False)
    op.create_index(op.f("equipment_room_id_idx"), "equipment", ["room_id"], unique=False)
    op.create_table(
        "library_event",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=True),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("is_system_wide", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("is_cancelled", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("organiser", sa.Text(), nullable=True),
        sa.Column("room_id", sa.BigInteger(), nullable=True),
        sa.Column("capacity", sa.Integer(), nullable=True),
        sa.Column("least_age", sa.Integer(), nullable=True),
        sa.Column("most_age", sa.Integer(), nullable=True),
        sa.Column("series_id", sa.BigInteger(), nullable=True),
        sa.CheckConstraint("starts_at < ends_at", name=op.f("library_event_order_check")),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("library_event_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["room_id"], ["room.id"], name=op.f("library_event_room_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["series_id"], ["event_series.id"], name=op.f("library_event_series_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("library_event_pkey")),
    )
    op.create_index(op.f("library_event_ends_at_idx"), "library_event", ["ends_at"], unique=False)
    op.create_index(op.f("library_event_library_id_idx"), "library_event", ["library_id"], unique=False)
    op.create_index(op.f("library_event_room_id_idx"), "library_event", ["room_id"], unique=False)
    op.create_index(op.f("library_event_series_id_idx"), "library_event", ["series_id"], unique=False)
    op.create_table(
        "purchase_request",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("author", sa.Text(), nullable=True),
        sa.Column("isbn", sa.Text(), nullable=True),
        sa.Column("work_id", sa.BigInteger(), nullable=True),
        sa.Column("purpose", sa.Text(), nullable=True),
        sa.Column("status", sa.String(40), nullable=False),
        sa.Column("requested_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("order_line_id", sa.BigInteger(), nullable=True),
        sa.Column("membership_id", sa.BigInteger(), nullable=True),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("card_library_id", sa.BigInteger(), nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["card_library_id"], ["library.id"], name=op.f("purchase_request_card_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("purchase_request_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["membership_id"], ["membership.id"], name=op.f("purchase_request_membership_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["order_line_id"], ["order_line.id"], name=op.f("purchase_request_order_line_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("purchase_request_person_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["work_id"], ["work.id"], name=op.f("purchase_request_work_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("purchase_request_pkey")),
    )
    op.create_index(
        op.f("purchase_request_library_id_status_idx"), "purchase_request", ["library_id", "status"], unique=False
    )
    op.create_index(op.f("purchase_request_membership_id_idx"), "purchase_request", ["membership_id"], unique=False)
    op.create_index(
        "purchase_request_named_idx",
        "purchase_request",
        ["closed_at"],
        unique=False,
        postgresql_where=sa.text("person_id IS NOT NULL"),
    )
    op.create_index(op.f("purchase_request_order_line_id_idx"), "purchase_request", ["order_line_id"], unique=False)
    op.create_index(op.f("purchase_request_person_id_idx"), "purchase_request", ["person_id"], unique=False)
    op.create_index(op.f("purchase_request_work_id_idx"), "purchase_request", ["work_id"], unique=False)
    op.create_table(
        "room_librarian",
        sa.Column("room_id", sa.BigInteger(), nullable=False),
        sa.Column("employment_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["employment_id"], ["employment.id"], name=op.f("room_librarian_employment_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["room_id"], ["room.id"], name=op.f("room_librarian_room_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("room_id", "employment_id", name=op.f("room_librarian_pkey")),
    )
    op.create_table(
        "shelf",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("room_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("kind", sa.String(40), server_default="shelf", nullable=False),
        sa.Column("subject_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("shelf_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["room_id"], ["room.id"], name=op.f("shelf_room_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(
            ["subject_id"], ["subject.id"], name=op.f("shelf_subject_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("shelf_pkey")),
        sa.UniqueConstraint("library_id", "code", name=op.f("shelf_library_id_code_key")),
    )
    op.create_index(op.f("shelf_room_id_idx"), "shelf", ["room_id"], unique=False)
    op.create_index(op.f("shelf_subject_id_idx"), "shelf", ["subject_id"], unique=False)
    op.create_table(
        "booking",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("room_id", sa.BigInteger(), nullable=True),
        sa.Column("equipment_id", sa.BigInteger(), nullable=True),
        sa.Column("librarian_id", sa.BigInteger(), nullable=True),
        sa.Column(
            "resource_key",
            sa.BigInteger(),
            sa.Computed("coalesce(room_id * 3, equipment_id * 3 + 1, librarian_id * 3 + 2)", persisted=True),
            nullable=False,
        ),
        sa.Column("library_event_id", sa.BigInteger(), nullable=True),
        sa.Column("series_key", sa.BigInteger(), nullable=True),
        sa.Column("status", sa.String(40), nullable=False),
        sa.Column("priority", sa.String(40), nullable=False),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("free_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("protected_from", sa.DateTime(timezone=True), nullable=False),
        sa.Column("no_show_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("group_size", sa.Integer(), nullable=False),
        sa.Column("purpose", sa.Text(), nullable=True),
        sa.Column("membership_id", sa.BigInteger(), nullable=True),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("card_library_id", sa.BigInteger(), nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        postgresql.ExcludeConstraint(
            (sa.text("int8range(resource_key, resource_key, '[]')"), "&&"),
            (sa.text("tstzrange(starts_at, free_at)"), "&&"),
            where=sa.text("status IN ('confirmed', 'checked_in')"),
            using="gist",
            name="booking_overlap",
        ),
        sa.CheckConstraint(
            "num_nonnulls(room_id, equipment_id, librarian_id) = 1", name=op.f("booking_resource_check")
        ),
        sa.CheckConstraint("starts_at < ends_at AND ends_at <= free_at", name=op.f("booking_order_check")),
        sa.ForeignKeyConstraint(
            ["card_library_id"], ["library.id"], name=op.f("booking_card_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["equipment_id"], ["equipment.id"], name=op.f("booking_equipment_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["librarian_id"], ["librarian.id"], name=op.f("booking_librarian_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["library_event_id"], ["library_event.id"], name=op.f("booking_library_event_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("booking_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["membership_id"], ["membership.id"], name=op.f("booking_membership_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("booking_person_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(["room_id"], ["room.id"], name=op.f("booking_room_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("booking_pkey")),
    )
    op.create_index(
        "booking_equipment_id_idx",
        "booking",
        ["equipment_id"],
        unique=False,
        postgresql_where=sa.text("equipment_id IS NOT NULL"),
    )
    op.create_index(
        "booking_librarian_id_idx",
        "booking",
        ["librarian_id"],
        unique=False,
        postgresql_where=sa.text("librarian_id IS NOT NULL"),
    )
    op.create_index(
        "booking_library_event_id_idx",
        "booking",
        ["library_event_id"],
        unique=False,
        postgresql_where=sa.text("library_event_id IS NOT NULL"),
    )
    op.create_index(op.f("booking_library_id_starts_at_idx"), "booking", ["library_id", "starts_at"], unique=False)
    op.create_index(op.f("booking_membership_id_idx"), "booking", ["membership_id"], unique=False)
    op.create_index(
        "booking_named_idx", "booking", ["closed_at"], unique=False, postgresql_where=sa.text("person_id IS NOT NULL")
    )
    op.create_index(
        "booking_open_idx",
        "booking",
        ["resource_key", "starts_at"],
        unique=False,
        postgresql_where=sa.text("closed_at IS NULL"),
    )
    op.create_index(op.f("booking_person_id_idx"), "booking", ["person_id"], unique=False)
    op.create_index(
        "booking_room_id_idx", "booking", ["room_id"], unique=False, postgresql_where=sa.text("room_id IS NOT NULL")
    )
    op.create_index(
        "booking_series_key_idx",
        "booking",
        ["series_key"],
        unique=False,
        postgresql_where=sa.text("series_key IS NOT NULL"),
    )
    op.create_table(
        "booking_rule",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("room_id", sa.BigInteger(), nullable=True),
        sa.Column("equipment_id", sa.BigInteger(), nullable=True),
        sa.Column("librarian_id", sa.BigInteger(), nullable=True),
        sa.Column("priority", sa.String(40), nullable=True),
        sa.Column("least_notice_minutes", sa.Integer(), nullable=True),
        sa.Column("most_notice_days", sa.Integer(), nullable=True),
        sa.Column("shortest_minutes", sa.Integer(), nullable=True),
        sa.Column("longest_minutes", sa.Integer(), nullable=True),
        sa.Column("buffer_minutes", sa.Integer(), nullable=True),
        sa.Column("quota", sa.Integer(), nullable=True),
        sa.Column("capacity", sa.Integer(), nullable=True),
        sa.Column("longest_series", sa.Integer(), nullable=True),
        sa.Column("needs_approval", sa.Boolean(), nullable=True),
        sa.Column("protected_hours", sa.Integer(), nullable=True),
        sa.Column("no_show_minutes", sa.Integer(), nullable=True),
        sa.ForeignKeyConstraint(
            ["equipment_id"], ["equipment.id"], name=op.f("booking_rule_equipment_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["librarian_id"], ["librarian.id"], name=op.f("booking_rule_librarian_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("booking_rule_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["room_id"], ["room.id"], name=op.f("booking_rule_room_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("booking_rule_pkey")),
        sa.UniqueConstraint(
            "library_id",
            "room_id",
            "equipment_id",
            "librarian_id",
            "priority",
            name=op.f("booking_rule_library_id_room_id_equipment_id_librarian_id_priority_key"),
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_index(op.f("booking_rule_equipment_id_idx"), "booking_rule", ["equipment_id"], unique=False)
    op.create_index(op.f("booking_rule_librarian_id_idx"), "booking_rule", ["librarian_id"], unique=False)
    op.create_index(op.f("booking_rule_room_id_idx"), "booking_rule", ["room_id"], unique=False)
    op.create_table(
        "event_equipment",
        sa.Column("library_event_id", sa.BigInteger(), nullable=False),
        sa.Column("equipment_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["equipment_id"], ["equipment.id"], name=op.f("event_equipment_equipment_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["library_event_id"],
            ["library_event.id"],
            name=op.f("event_equipment_library_event_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("library_event_id", "equipment_id", name=op.f("event_equipment_pkey")),
    )
    op.create_table(
        "event_host",
        sa.Column("library_event_id", sa.BigInteger(), nullable=False),
        sa.Column("host_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(["host_id"], ["library.id"], name=op.f("event_host_host_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["library_event_id"],
            ["library_event.id"],
            name=op.f("event_host_library_event_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("library_event_id", "host_id", name=op.f("event_host_pkey")),
    )
    op.create_table(
        "item",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=True),
        sa.Column("kind", sa.String(40), server_default="book", nullable=False),
        sa.Column("status", sa.String(40), server_default="available", nullable=False),
        sa.Column("barcode", sa.Text(collation="C"), nullable=True),
        sa.Column("accession_number", sa.Text(collation="C"), nullable=True),
        sa.Column("accessioned_on", sa.Date(), nullable=True),
        sa.Column("acquired_on", sa.Date(), nullable=True),
        sa.Column("bound_in_id", sa.BigInteger(), nullable=True),
        sa.Column("copy_number", sa.Text(), nullable=True),
        sa.Column("call_number", sa.Text(), nullable=True),
        sa.Column(
            "shelf_key",
            sa.Text(collation="C"),
            sa.Computed(
                "btrim(regexp_replace(regexp_replace(regexp_replace(regexp_replace(regexp_replace(regexp_replace(regexp_replace(upper(substr(call_number, 1, 120)), '(?<=(^|\\s)\\d{3}([/''′]?\\.[\\d/''′]*)?)[/''′](?=[\\d.])', '', 'g'), '(^\\s*[A-Z]{1,3}(?=\\d)|^\\s*[A-Z]+\\s+[A-Z]{1,3}(?=\\d+(\\.\\d+)?\\s*\\.?[A-Z]\\d))', '\\1 ', 'g'), '(\\s(VOL|NO|PT|BD))(?=\\d)', '\\1 ', 'g'), '(\\d)(?=[A-Z])', '\\1 ', 'g'), '([\\s,;:()/+=_-]|(?<!\\d)\\.|\\.(?!\\d))+', ' ', 'g'), '(^| )(?=\\d)', '\\10000000', 'g'), '(^| )0*(\\d{8})', '\\1\\2', 'g'))",
                persisted=True,
            ),
            nullable=True,
        ),
        sa.Column("location_note", sa.Text(), nullable=True),
        sa.Column("url", sa.Text(), nullable=True),
        sa.Column("file_id", sa.BigInteger(), nullable=True),
        sa.Column("shelf_id", sa.BigInteger(), nullable=True),
        sa.Column("access_mode_id", sa.BigInteger(), nullable=True),
        sa.Column("destination_id", sa.BigInteger(), nullable=True),
        sa.Column("catalogued_by_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["access_mode_id"], ["access_mode.id"], name=op.f("item_access_mode_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["bound_in_id"], ["item.id"], name=op.f("item_bound_in_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(
            ["catalogued_by_id"], ["person.id"], name=op.f("item_catalogued_by_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["destination_id"], ["library.id"], name=op.f("item_destination_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["file_id"], ["upload.id"], name=op.f("item_file_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("item_instance_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["library_id"], ["library.id"], name=op.f("item_library_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(["shelf_id"], ["shelf.id"], name=op.f("item_shelf_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("item_pkey")),
        sa.UniqueConstraint("barcode", name=op.f("item_barcode_key")),
    )
    op.create_index(
        "item_accession_number_idx",
        "item",
        ["accession_number"],
        unique=False,
        postgresql_where=sa.text("accession_number IS NOT NULL"),
    )
    op.create_index(
        "item_bound_in_id_idx",
        "item",
        ["bound_in_id"],
        unique=False,
        postgresql_where=sa.text("bound_in_id IS NOT NULL"),
    )
    op.create_index(
        "item_catalogued_by_id_idx",
        "item",
        ["catalogued_by_id"],
        unique=False,
        postgresql_where=sa.text("catalogued_by_id IS NOT NULL"),
    )
    op.create_index(
        "item_file_id_idx", "item", ["file_id"], unique=False, postgresql_where=sa.text("file_id IS NOT NULL")
    )
    op.create_index(op.f("item_instance_id_id_idx"), "item", ["instance_id", "id"], unique=False)
    op.create_index(op.f("item_library_id_id_idx"), "item", ["library_id", "id"], unique=False)
    op.create_index(
        op.f("item_library_id_shelf_key_id_idx"),
        "item",
        ["library_id", "shelf_key", "id"],
        unique=False,
        postgresql_where=sa.text("shelf_key IS NOT NULL"),
    )
    op.create_index(op.f("item_shelf_id_idx"), "item", ["shelf_id"], unique=False)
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
        "print_job",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("printer_id", sa.BigInteger(), nullable=False),
        sa.Column("upload_id", sa.BigInteger(), nullable=True),
        sa.Column("name", sa.Text(), nullable=True),
        sa.Column("pages", sa.Integer(), nullable=True),
        sa.Column("copies", sa.Integer(), nullable=False),
        sa.Column("status", sa.String(40), nullable=False),
        sa.Column("changed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("price", sa.Numeric(), nullable=True),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("paid_by_credit", sa.Numeric(), nullable=False),
        sa.Column("credit_month", sa.Date(), nullable=True),
        sa.Column("charged", sa.Numeric(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.Column("ipp_job_id", sa.Integer(), nullable=True),
        sa.Column("membership_id", sa.BigInteger(), nullable=True),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("card_library_id", sa.BigInteger(), nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        sa.ForeignKeyConstraint(
            ["card_library_id"], ["library.id"], name=op.f("print_job_card_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("print_job_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["membership_id"], ["membership.id"], name=op.f("print_job_membership_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("print_job_person_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["printer_id"], ["equipment.id"], name=op.f("print_job_printer_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["upload_id"], ["upload.id"], name=op.f("print_job_upload_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("print_job_pkey")),
    )
    op.create_index(op.f("print_job_membership_id_idx"), "print_job", ["membership_id"], unique=False)
    op.create_index(
        "print_job_named_idx",
        "print_job",
        ["closed_at"],
        unique=False,
        postgresql_where=sa.text("person_id IS NOT NULL"),
    )
    op.create_index(
        "print_job_open_idx", "print_job", ["status"], unique=False, postgresql_where=sa.text("closed_at IS NULL")
    )
    op.create_index(op.f("print_job_person_id_idx"), "print_job", ["person_id"], unique=False)
    op.create_index(op.f("print_job_printer_id_idx"), "print_job", ["printer_id"], unique=False)
    op.create_index(
        "print_job_upload_id_idx",
        "print_job",
        ["upload_id"],
        unique=False,
        postgresql_where=sa.text("upload_id IS NOT NULL"),
    )
    op.create_table(
        "printer_address",
        sa.Column("equipment_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["equipment_id"], ["equipment.id"], name=op.f("printer_address_equipment_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("printer_address_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("equipment_id", name=op.f("printer_address_pkey")),
    )
    op.create_table(
        "registration",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("library_event_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("status", sa.String(40), nullable=False),
        sa.Column("registered_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("has_attended", sa.Boolean(), nullable=True),
        sa.ForeignKeyConstraint(
            ["library_event_id"],
            ["library_event.id"],
            name=op.f("registration_library_event_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("registration_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("registration_person_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("registration_pkey")),
    )
    op.create_index(op.f("registration_library_event_id_idx"), "registration", ["library_event_id"], unique=False)
    op.create_index(op.f("registration_person_id_idx"), "registration", ["person_id"], unique=False)
    op.create_index(
        "registration_standing_idx",
        "registration",
        ["library_event_id", "person_id"],
        unique=True,
        postgresql_where=sa.text("status IN ('pending', 'confirmed', 'waiting')"),
    )
    op.create_table(
        "accession_number",
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("number", sa.Text(collation="C"), nullable=False),
        sa.Column("item_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(
            ["item_id"], ["item.id"], name=op.f("accession_number_item_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("accession_number_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("library_id", "number", name=op.f("accession_number_pkey")),
    )
    op.create_index(op.f("accession_number_item_id_idx"), "accession_number", ["item_id"], unique=False)
    op.create_index(
        "accession_number_order_idx",
        "accession_number",
        ["library_id", sa.literal_column("(number::numeric)")],
        unique=False,
        postgresql_where=sa.text("number ~ '^[0-9]+$'"),
    )
    op.create_table(
        "acquisition",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("item_id", sa.BigInteger(), nullable=False),
        sa.Column("type_id", sa.BigInteger(), nullable=False),
        sa.Column("vendor_id", sa.BigInteger(), nullable=True),
        sa.Column("fund_id", sa.BigInteger(), nullable=True),
        sa.Column("delivery_line_id", sa.BigInteger(), nullable=True),
        sa.Column("price", sa.Numeric(), nullable=True),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("commitment_number", sa.Text(), nullable=True),
        sa.Column("process_number", sa.Text(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["delivery_line_id"],
            ["delivery_line.id"],
            name=op.f("acquisition_delivery_line_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.ForeignKeyConstraint(["fund_id"], ["fund.id"], name=op.f("acquisition_fund_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(["item_id"], ["item.id"], name=op.f("acquisition_item_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("acquisition_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["type_id"], ["acquisition_type.id"], name=op.f("acquisition_type_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["vendor_id"], ["vendor.id"], name=op.f("acquisition_vendor_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("acquisition_pkey")),
        sa.UniqueConstraint("item_id", name=op.f("acquisition_item_id_key")),
    )
    op.create_index(
        "acquisition_delivery_line_id_idx",
        "acquisition",
        ["delivery_line_id"],
        unique=False,
        postgresql_where=sa.text("delivery_line_id IS NOT NULL"),
    )
    op.create_index(op.f("acquisition_fund_id_idx"), "acquisition", ["fund_id"], unique=False)
    op.create_index(op.f("acquisition_library_id_idx"), "acquisition", ["library_id"], unique=False)
    op.create_index(op.f("acquisition_vendor_id_idx"), "acquisition", ["vendor_id"], unique=False)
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
    op.create_table(
        "item_event",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("item_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=True),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("happened_on", sa.Date(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=True),
        sa.Column("replacement_id", sa.BigInteger(), nullable=True),
        sa.Column("responsible", sa.Text(), nullable=True),
        sa.Column("write_off_id", sa.BigInteger(), nullable=True),
        sa.Column("recorded_by_id", sa.BigInteger(), nullable=True),
        sa.ForeignKeyConstraint(["item_id"], ["item.id"], name=op.f("item_event_item_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("item_event_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["recorded_by_id"], ["person.id"], name=op.f("item_event_recorded_by_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["replacement_id"], ["item.id"], name=op.f("item_event_replacement_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["write_off_id"], ["write_off.id"], name=op.f("item_event_write_off_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("item_event_pkey")),
    )
    op.create_index(op.f("item_event_item_id_idx"), "item_event", ["item_id"], unique=False)
    op.create_index(
        "item_event_replacement_id_idx",
        "item_event",
        ["replacement_id"],
        unique=False,
        postgresql_where=sa.text("replacement_id IS NOT NULL"),
    )
    op.create_index(
        "item_event_write_off_id_idx",
        "item_event",
        ["write_off_id"],
        unique=False,
        postgresql_where=sa.text("write_off_id IS NOT NULL"),
    )
    op.create_table(
        "journal_subscription",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("journal_id", sa.BigInteger(), nullable=False),
        sa.Column("vendor_id", sa.BigInteger(), nullable=True),
        sa.Column("fund_id", sa.BigInteger(), nullable=True),
        sa.Column("shelf_id", sa.BigInteger(), nullable=True),
        sa.Column("frequency", sa.String(40), nullable=False),
        sa.Column("starts_on", sa.Date(), nullable=False),
        sa.Column("first_volume", sa.Integer(), nullable=True),
        sa.Column("first_number", sa.Integer(), nullable=False),
        sa.Column("issues_per_volume", sa.Integer(), nullable=True),
        sa.Column("is_numbered_through", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("ends_on", sa.Date(), nullable=True),
        sa.Column("copies", sa.Integer(), nullable=False),
        sa.Column("grace_days", sa.Integer(), nullable=False),
        sa.Column("predicted", sa.Integer(), nullable=False),
        sa.Column("predicted_until", sa.Date(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["fund_id"], ["fund.id"], name=op.f("journal_subscription_fund_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["journal_id"], ["journal.id"], name=op.f("journal_subscription_journal_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("journal_subscription_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["shelf_id"], ["shelf.id"], name=op.f("journal_subscription_shelf_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["vendor_id"], ["vendor.id"], name=op.f("journal_subscription_vendor_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("journal_subscription_pkey")),
    )
    op.create_index(op.f("journal_subscription_fund_id_idx"), "journal_subscription", ["fund_id"], unique=False)
    op.create_index(op.f("journal_subscription_journal_id_idx"), "journal_subscription", ["journal_id"], unique=False)
    op.create_index(op.f("journal_subscription_library_id_idx"), "journal_subscription", ["library_id"], unique=False)
    op.create_index(op.f("journal_subscription_shelf_id_idx"), "journal_subscription", ["shelf_id"], unique=False)
    op.create_index(op.f("journal_subscription_vendor_id_idx"), "journal_subscription", ["vendor_id"], unique=False)
    op.create_table(
        "loan",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("item_id", sa.BigInteger(), nullable=False),
        sa.Column("reader_category_id", sa.BigInteger(), nullable=True),
        sa.Column("access", sa.String(40), nullable=False),
        sa.Column("lent_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("lent_on", sa.Date(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("renewals", sa.Integer(), nullable=False),
        sa.Column("dunning_level", sa.Integer(), nullable=False),
        sa.Column("was_reminded", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("outcome", sa.String(40), nullable=True),
        sa.Column("returned_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("issued_by_id", sa.BigInteger(), nullable=True),
        sa.Column("taken_back_by_id", sa.BigInteger(), nullable=True),
        sa.Column("overrides", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False),
        sa.Column("fine_per_day", sa.Numeric(), nullable=False),
        sa.Column("grace_days", sa.Integer(), nullable=False),
        sa.Column("fine_cap", sa.Numeric(), nullable=True),
        sa.Column("membership_id", sa.BigInteger(), nullable=True),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("card_library_id", sa.BigInteger(), nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint("(closed_at IS NULL) = (outcome IS NULL)", name=op.f("loan_outcome_check")),
        sa.ForeignKeyConstraint(
            ["card_library_id"], ["library.id"], name=op.f("loan_card_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["issued_by_id"], ["person.id"], name=op.f("loan_issued_by_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["item_id"], ["item.id"], name=op.f("loan_item_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(["library_id"], ["library.id"], name=op.f("loan_library_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(
            ["membership_id"], ["membership.id"], name=op.f("loan_membership_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("loan_person_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["reader_category_id"],
            ["reader_category.id"],
            name=op.f("loan_reader_category_id_fkey"),
            ondelete="SET NULL",
        ),
        sa.ForeignKeyConstraint(
            ["taken_back_by_id"], ["person.id"], name=op.f("loan_taken_back_by_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("loan_pkey")),
    )
    op.create_index(op.f("loan_item_id_id_idx"), "loan", ["item_id", "id"], unique=False)
    op.create_index(op.f("loan_lent_on_idx"), "loan", ["lent_on"], unique=False)
    op.create_index(op.f("loan_membership_id_idx"), "loan", ["membership_id"], unique=False)
    op.create_index(
        "loan_named_idx", "loan", ["closed_at"], unique=False, postgresql_where=sa.text("person_id IS NOT NULL")
    )
    op.create_index(
        "loan_open_due_idx", "loan", ["due_at"], unique=False, postgresql_where=sa.text("closed_at IS NULL")
    )
    op.create_index(
        "loan_open_item_idx", "loan", ["item_id"], unique=True, postgresql_where=sa.text("closed_at IS NULL")
    )
    op.create_index(op.f("loan_person_id_idx"), "loan", ["person_id"], unique=False)
    op.create_table(
        "reservation",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("item_id", sa.BigInteger(), nullable=False),
        sa.Column("starts_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("ends_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("status", sa.String(40), nullable=False),
        sa.Column("membership_id", sa.BigInteger(), nullable=True),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("card_library_id", sa.BigInteger(), nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        postgresql.ExcludeConstraint(
            (sa.text("int8range(item_id, item_id, '[]')"), "&&"),
            (sa.text("tstzrange(starts_at, ends_at)"), "&&"),
            where=sa.text("closed_at IS NULL"),
            using="gist",
            name="reservation_overlap",
        ),
        sa.CheckConstraint("starts_at < ends_at", name=op.f("reservation_order_check")),
        sa.ForeignKeyConstraint(
            ["card_library_id"], ["library.id"], name=op.f("reservation_card_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["item_id"], ["item.id"], name=op.f("reservation_item_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("reservation_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["membership_id"], ["membership.id"], name=op.f("reservation_membership_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("reservation_person_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("reservation_pkey")),
    )
    op.create_index(op.f("reservation_item_id_idx"), "reservation", ["item_id"], unique=False)
    op.create_index(op.f("reservation_membership_id_idx"), "reservation", ["membership_id"], unique=False)
    op.create_index(
        "reservation_named_idx",
        "reservation",
        ["closed_at"],
        unique=False,
        postgresql_where=sa.text("person_id IS NOT NULL"),
    )
    op.create_index(op.f("reservation_person_id_idx"), "reservation", ["person_id"], unique=False)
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
        "hold",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("work_id", sa.BigInteger(), nullable=True),
        sa.Column("instance_id", sa.BigInteger(), nullable=True),
        sa.Column("wanted_item_id", sa.BigInteger(), nullable=True),
        sa.Column("language_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("format_ids", postgresql.ARRAY(sa.BigInteger()), nullable=False),
        sa.Column("status", sa.String(40), nullable=False),
        sa.Column("is_paused", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("placed_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("needed_until", sa.Date(), nullable=True),
        sa.Column("item_id", sa.BigInteger(), nullable=True),
        sa.Column("pick_up_by", sa.DateTime(timezone=True), nullable=True),
        sa.Column("loan_id", sa.BigInteger(), nullable=True),
        sa.Column("membership_id", sa.BigInteger(), nullable=True),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("card_library_id", sa.BigInteger(), nullable=False),
        sa.Column("closed_at", sa.DateTime(timezone=True), nullable=True),
        sa.CheckConstraint("num_nonnulls(work_id, instance_id, wanted_item_id) = 1", name=op.f("hold_target_check")),
        sa.ForeignKeyConstraint(
            ["card_library_id"], ["library.id"], name=op.f("hold_card_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("hold_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["item_id"], ["item.id"], name=op.f("hold_item_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(["library_id"], ["library.id"], name=op.f("hold_library_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(["loan_id"], ["loan.id"], name=op.f("hold_loan_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["membership_id"], ["membership.id"], name=op.f("hold_membership_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("hold_person_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["wanted_item_id"], ["item.id"], name=op.f("hold_wanted_item_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["work_id"], ["work.id"], name=op.f("hold_work_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("hold_pkey")),
    )
    op.create_index(
        "hold_instance_id_idx",
        "hold",
        ["instance_id"],
        unique=False,
        postgresql_where=sa.text("instance_id IS NOT NULL"),
    )
    op.create_index(
        "hold_loan_id_idx", "hold", ["loan_id"], unique=False, postgresql_where=sa.text("loan_id IS NOT NULL")
    )
    op.create_index(op.f("hold_membership_id_idx"), "hold", ["membership_id"], unique=False)
    op.create_index(
        "hold_named_idx", "hold", ["closed_at"], unique=False, postgresql_where=sa.text("person_id IS NOT NULL")
    )
    op.create_index(
        "hold_open_item_idx", "hold", ["item_id"], unique=True, postgresql_where=sa.text("closed_at IS NULL")
    )
    op.create_index(op.f("hold_person_id_idx"), "hold", ["person_id"], unique=False)
    op.create_index(
        "hold_wanted_item_id_idx",
        "hold",
        ["wanted_item_id"],
        unique=False,
        postgresql_where=sa.text("wanted_item_id IS NOT NULL"),
    )
    op.create_index(
        "hold_work_id_idx", "hold", ["work_id"], unique=False, postgresql_where=sa.text("work_id IS NOT NULL")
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
        "ledger_entry",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("membership_id", sa.BigInteger(), nullable=True),
        sa.Column("person_id", sa.BigInteger(), nullable=True),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("card_library_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("amount", sa.Numeric(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("note", sa.Text(), nullable=True),
        sa.Column("loan_id", sa.BigInteger(), nullable=True),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("entered_by_id", sa.BigInteger(), nullable=True),
        sa.Column("idempotency_key", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["card_library_id"], ["library.id"], name=op.f("ledger_entry_card_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(
            ["entered_by_id"], ["person.id"], name=op.f("ledger_entry_entered_by_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("ledger_entry_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["loan_id"], ["loan.id"], name=op.f("ledger_entry_loan_id_fkey"), ondelete="SET NULL"),
        sa.ForeignKeyConstraint(
            ["membership_id"], ["membership.id"], name=op.f("ledger_entry_membership_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("ledger_entry_person_id_fkey"), ondelete="SET NULL"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("ledger_entry_pkey")),
        sa.UniqueConstraint(
            "membership_id", "idempotency_key", name=op.f("ledger_entry_membership_id_idempotency_key_key")
        ),
    )
    op.create_index(
        "ledger_entry_loan_id_idx",
        "ledger_entry",
        ["loan_id"],
        unique=False,
        postgresql_where=sa.text("loan_id IS NOT NULL"),
    )
    op.create_index(op.f("ledger_entry_person_id_idx"), "ledger_entry", ["person_id"], unique=False)
    op.create_table(
        "payment",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("order_id", sa.BigInteger(), nullable=True),
        sa.Column("journal_subscription_id", sa.BigInteger(), nullable=True),
        sa.Column("acquisition_id", sa.BigInteger(), nullable=True),
        sa.Column("vendor_id", sa.BigInteger(), nullable=True),
        sa.Column("fund_id", sa.BigInteger(), nullable=True),
        sa.Column("budget_year", sa.Integer(), nullable=False),
        sa.Column("invoice_number", sa.Text(), nullable=True),
        sa.Column("paid_on", sa.Date(), nullable=False),
        sa.Column("amount", sa.Numeric(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("subscription_year", sa.Integer(), nullable=True),
        sa.Column("is_final", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("agent", sa.Text(), nullable=True),
        sa.Column("notes", sa.Text(), nullable=True),
        sa.Column("idempotency_key", sa.Text(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.CheckConstraint(
            "num_nonnulls(order_id, journal_subscription_id, acquisition_id) <= 1", name=op.f("payment_purpose_check")
        ),
        sa.ForeignKeyConstraint(
            ["acquisition_id"], ["acquisition.id"], name=op.f("payment_acquisition_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["fund_id"], ["fund.id"], name=op.f("payment_fund_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(
            ["journal_subscription_id"],
            ["journal_subscription.id"],
            name=op.f("payment_journal_subscription_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("payment_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.ForeignKeyConstraint(["order_id"], ["order.id"], name=op.f("payment_order_id_fkey"), ondelete="RESTRICT"),
        sa.ForeignKeyConstraint(["vendor_id"], ["vendor.id"], name=op.f("payment_vendor_id_fkey"), ondelete="RESTRICT"),
        sa.PrimaryKeyConstraint("id", name=op.f("payment_pkey")),
        sa.UniqueConstraint("library_id", "idempotency_key", name=op.f("payment_library_id_idempotency_key_key")),
    )
    op.create_index(op.f("payment_acquisition_id_idx"), "payment", ["acquisition_id"], unique=False)
    op.create_index(op.f("payment_fund_id_idx"), "payment", ["fund_id"], unique=False)
    op.create_index(op.f("payment_journal_subscription_id_idx"), "payment", ["journal_subscription_id"], unique=False)
    op.create_index(op.f("payment_library_id_idx"), "payment", ["library_id"], unique=False)
    op.create_index(op.f("payment_order_id_idx"), "payment", ["order_id"], unique=False)
    op.create_index(op.f("payment_vendor_id_idx"), "payment", ["vendor_id"], unique=False)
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
    op.create_table(
        "expected_issue",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("journal_subscription_id", sa.BigInteger(), nullable=False),
        sa.Column("volume_number", sa.Integer(), nullable=True),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("expected_on", sa.Date(), nullable=False),
        sa.Column("is_unpublished", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("issue_id", sa.BigInteger(), nullable=True),
        sa.Column("received_on", sa.Date(), nullable=True),
        sa.Column("claimed_on", postgresql.ARRAY(sa.Date()), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.ForeignKeyConstraint(
            ["issue_id"], ["issue.id"], name=op.f("expected_issue_issue_id_fkey"), ondelete="SET NULL"
        ),
        sa.ForeignKeyConstraint(
            ["journal_subscription_id"],
            ["journal_subscription.id"],
            name=op.f("expected_issue_journal_subscription_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("expected_issue_library_id_fkey"), ondelete="RESTRICT"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("expected_issue_pkey")),
        sa.UniqueConstraint(
            "journal_subscription_id",
            "volume_number",
            "number",
            name=op.f("expected_issue_journal_subscription_id_volume_number_number_key"),
            postgresql_nulls_not_distinct=True,
        ),
    )
    op.create_index(op.f("expected_issue_issue_id_idx"), "expected_issue", ["issue_id"], unique=False)
    op.create_index(op.f("expected_issue_library_id_idx"), "expected_issue", ["library_id"], unique=False)
    op.create_table(
        "notification",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("library_id", sa.BigInteger(), nullable=False),
        sa.Column("card_library_id", sa.BigInteger(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("contents", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("read_at", sa.DateTime(timezone=True), nullable=True),
        sa.Column("loan_id", sa.BigInteger(), nullable=True),
        sa.Column("hold_id", sa.BigInteger(), nullable=True),
        sa.Column("booking_id", sa.BigInteger(), nullable=True),
        sa.Column("registration_id", sa.BigInteger(), nullable=True),
        sa.Column("print_job_id", sa.BigInteger(), nullable=True),
        sa.Column("reservation_id", sa.BigInteger(), nullable=True),
        sa.Column("purchase_request_id", sa.BigInteger(), nullable=True),
        sa.Column("occasion", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["booking_id"], ["booking.id"], name=op.f("notification_booking_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["card_library_id"], ["library.id"], name=op.f("notification_card_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["hold_id"], ["hold.id"], name=op.f("notification_hold_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["library_id"], ["library.id"], name=op.f("notification_library_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["loan_id"], ["loan.id"], name=op.f("notification_loan_id_fkey"), ondelete="CASCADE"),
        sa.ForeignKeyConstraint(
            ["person_id"], ["person.id"], name=op.f("notification_person_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["print_job_id"], ["print_job.id"], name=op.f("notification_print_job_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["purchase_request_id"],
            ["purchase_request.id"],
            name=op.f("notification_purchase_request_id_fkey"),
            ondelete="CASCADE",
        ),
        sa.ForeignKeyConstraint(
            ["registration_id"], ["registration.id"], name=op.f("notification_registration_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["reservation_id"], ["reservation.id"], name=op.f("notification_reservation_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("notification_pkey")),
    )
    op.create_index(
        "notification_booking_id_idx",
        "notification",
        ["booking_id"],
        unique=False,
        postgresql_where=sa.text("booking_id IS NOT NULL"),
    )
    op.create_index(
        "notification_hold_id_idx",
        "notification",
        ["hold_id"],
        unique=False,
        postgresql_where=sa.text("hold_id IS NOT NULL"),
    )
    op.create_index(
        "notification_loan_id_idx",
        "notification",
        ["loan_id"],
        unique=False,
        postgresql_where=sa.text("loan_id IS NOT NULL"),
    )
    op.create_index(op.f("notification_person_id_idx"), "notification", ["person_id"], unique=False)
    op.create_index(
        "notification_print_job_id_idx",
        "notification",
        ["print_job_id"],
        unique=False,
        postgresql_where=sa.text("print_job_id IS NOT NULL"),
    )
    op.create_index(
        "notification_purchase_request_id_idx",
        "notification",
        ["purchase_request_id"],
        unique=False,
        postgresql_where=sa.text("purchase_request_id IS NOT NULL"),
    )
    op.create_index(
        "notification_registration_id_idx",
        "notification",
        ["registration_id"],
        unique=False,
        postgresql_where=sa.text("registration_id IS NOT NULL"),
    )
    op.create_index(
        "notification_reservation_id_idx",
        "notification",
        ["reservation_id"],
        unique=False,
        postgresql_where=sa.text("reservation_id IS NOT NULL"),
    )
    op.create_table(
        "mail",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
        sa.Column("notification_id", sa.BigInteger(), nullable=True),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("next_attempt_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["notification_id"], ["notification.id"], name=op.f("mail_notification_id_fkey"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(["person_id"], ["person.id"], name=op.f("mail_person_id_fkey"), ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("id", name=op.f("mail_pkey")),
    )
    op.create_index(op.f("mail_next_attempt_at_idx"), "mail", ["next_attempt_at"], unique=False)
    op.create_index(op.f("mail_notification_id_idx"), "mail", ["notification_id"], unique=False)
    op.create_index(op.f("mail_person_id_idx"), "mail", ["person_id"], unique=False)
