"""Bookings, events and printing"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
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
        "upload",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("person_id", sa.BigInteger(), nullable=False),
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
    op.add_column("installation", sa.Column("print_file_days", sa.Integer(), server_default="14", nullable=False))
    op.add_column("library", sa.Column("print_credit", sa.Numeric(), server_default="0", nullable=False))
    op.add_column("membership", sa.Column("pin_hash", sa.Text(), nullable=True))
    op.add_column("notification", sa.Column("booking_id", sa.BigInteger(), nullable=True))
    op.add_column("notification", sa.Column("registration_id", sa.BigInteger(), nullable=True))
    op.add_column("notification", sa.Column("print_job_id", sa.BigInteger(), nullable=True))
    op.create_index(
        "notification_booking_id_idx",
        "notification",
        ["booking_id"],
        unique=False,
        postgresql_where=sa.text("booking_id IS NOT NULL"),
    )
    op.create_index(
        "notification_print_job_id_idx",
        "notification",
        ["print_job_id"],
        unique=False,
        postgresql_where=sa.text("print_job_id IS NOT NULL"),
    )
    op.create_index(
        "notification_registration_id_idx",
        "notification",
        ["registration_id"],
        unique=False,
        postgresql_where=sa.text("registration_id IS NOT NULL"),
    )
    op.create_foreign_key(
        op.f("notification_booking_id_fkey"), "notification", "booking", ["booking_id"], ["id"], ondelete="CASCADE"
    )
    op.create_foreign_key(
        op.f("notification_print_job_id_fkey"),
        "notification",
        "print_job",
        ["print_job_id"],
        ["id"],
        ondelete="CASCADE",
    )
    op.create_foreign_key(
        op.f("notification_registration_id_fkey"),
        "notification",
        "registration",
        ["registration_id"],
        ["id"],
        ondelete="CASCADE",
    )
    op.add_column(
        "reader_category", sa.Column("has_booking_priority", sa.Boolean(), server_default="false", nullable=False)
    )
