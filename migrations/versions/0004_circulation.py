"""Circulation"""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "access_mode",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("days", sa.Integer(), nullable=True),
        sa.Column("hours", sa.Integer(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("access_mode_pkey")),
        sa.UniqueConstraint("name", name=op.f("access_mode_name_key")),
    )
    op.create_table(
        "edition_category",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("access_mode_id", sa.BigInteger(), nullable=False),
        sa.Column("is_default", sa.Boolean(), server_default="false", nullable=False),
        sa.ForeignKeyConstraint(
            ["access_mode_id"],
            ["access_mode.id"],
            name=op.f("edition_category_access_mode_id_fkey"),
            ondelete="RESTRICT",
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("edition_category_pkey")),
        sa.UniqueConstraint("name", name=op.f("edition_category_name_key")),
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
        sa.Column("occasion", sa.Text(), nullable=False),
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
        sa.PrimaryKeyConstraint("id", name=op.f("notification_pkey")),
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
    op.create_index(
        "change_dealing_idx",
        "change",
        ["entity", "entity_id"],
        unique=False,
        postgresql_where=sa.text("entity IN ('loan', 'hold', 'reservation')"),
    )
    op.add_column("installation", sa.Column("history_days", sa.Integer(), server_default="90", nullable=False))
    op.add_column("instance", sa.Column("category_id", sa.BigInteger(), nullable=True))
    op.create_foreign_key(
        op.f("instance_category_id_fkey"), "instance", "edition_category", ["category_id"], ["id"], ondelete="RESTRICT"
    )
    op.add_column("item", sa.Column("access_mode_id", sa.BigInteger(), nullable=True))
    op.add_column("item", sa.Column("destination_id", sa.BigInteger(), nullable=True))
    op.create_foreign_key(
        op.f("item_destination_id_fkey"), "item", "library", ["destination_id"], ["id"], ondelete="RESTRICT"
    )
    op.create_foreign_key(
        op.f("item_access_mode_id_fkey"), "item", "access_mode", ["access_mode_id"], ["id"], ondelete="RESTRICT"
    )
    op.add_column("library", sa.Column("hold_shelf_days", sa.Integer(), server_default="7", nullable=False))
    op.add_column("library", sa.Column("debt_limit", sa.Numeric(), server_default="10", nullable=False))
    op.add_column("person", sa.Column("keeps_history", sa.Boolean(), server_default="false", nullable=False))
