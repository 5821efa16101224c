"""People, places and access"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "installation",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("adult_age", sa.Integer(), server_default="18", nullable=False),
        sa.Column("identity_document_age", sa.Integer(), server_default="16", nullable=False),
        sa.Column("sign_in_days", sa.Integer(), server_default="30", nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("installation_pkey")),
    )
    op.create_table(
        "reader_category",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=True),
        sa.Column("built_in", sa.String(40), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("reader_category_pkey")),
        sa.UniqueConstraint("built_in", name=op.f("reader_category_built_in_key")),
        sa.UniqueConstraint("name", name=op.f("reader_category_name_key")),
    )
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
    op.add_column("change", sa.Column("actor_id", sa.BigInteger(), nullable=True))
    op.add_column("item", sa.Column("shelf_id", sa.BigInteger(), nullable=True))
    op.add_column("item", sa.Column("catalogued_by_id", sa.BigInteger(), nullable=True))
    op.create_index(
        "item_catalogued_by_id_idx",
        "item",
        ["catalogued_by_id"],
        unique=False,
        postgresql_where=sa.text("catalogued_by_id IS NOT NULL"),
    )
    op.create_index(op.f("item_shelf_id_idx"), "item", ["shelf_id"], unique=False)
    op.create_foreign_key(op.f("item_shelf_id_fkey"), "item", "shelf", ["shelf_id"], ["id"], ondelete="RESTRICT")
    op.create_foreign_key(
        op.f("item_catalogued_by_id_fkey"), "item", "person", ["catalogued_by_id"], ["id"], ondelete="SET NULL"
    )
    op.add_column("library", sa.Column("currency", sa.Text(), server_default="USD", nullable=False))
    op.add_column("library", sa.Column("address", sa.Text(), nullable=True))
    op.add_column("library", sa.Column("phones", postgresql.ARRAY(sa.Text()), server_default="{}", nullable=False))
    op.add_column("library", sa.Column("membership_months", sa.Integer(), nullable=True))
    op.add_column("token", sa.Column("person_id", sa.BigInteger(), nullable=False))
    op.add_column("token", sa.Column("kind", sa.String(40), nullable=False))
    op.add_column("token", sa.Column("name", sa.Text(), nullable=True))
    op.add_column("token", sa.Column("permissions", postgresql.ARRAY(sa.String(40)), nullable=False))
    op.add_column("token", sa.Column("only_library_id", sa.BigInteger(), nullable=True))
    op.create_index(op.f("token_person_id_idx"), "token", ["person_id"], unique=False)
    op.create_foreign_key(op.f("token_person_id_fkey"), "token", "person", ["person_id"], ["id"], ondelete="CASCADE")
    op.create_foreign_key(
        op.f("token_only_library_id_fkey"), "token", "library", ["only_library_id"], ["id"], ondelete="CASCADE"
    )
