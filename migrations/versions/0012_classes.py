"""Classes"""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def _key(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [f"{target}.id"], name=op.f(f"{table}_{column}_fkey"), ondelete="CASCADE")


def upgrade() -> None:
    op.add_column("subject", sa.Column("notation", sa.Text(), nullable=True))
    op.add_column("subject", sa.Column("refuses_inference", sa.Boolean(), server_default="false", nullable=False))
    op.add_column("broader_subject", sa.Column("is_inferred", sa.Boolean(), server_default="false", nullable=False))
    op.create_table(
        "class_mark",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("mark", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("is_from_call_number", sa.Boolean(), server_default="false", nullable=False),
        _key("class_mark", "instance_id", "instance"),
        sa.PrimaryKeyConstraint("instance_id", "source", "mark", name=op.f("class_mark_pkey")),
    )
    op.create_table(
        "class_number",
        sa.Column("scheme", sa.String(40), nullable=False),
        sa.Column("notation", sa.Text(collation="C"), nullable=False),
        sa.Column("subject_id", sa.BigInteger(), nullable=False),
        sa.Column("caption", sa.Text(), nullable=False),
        sa.Column("broader", sa.Text(), nullable=True),
        sa.Column("placed_under", sa.Text(), nullable=True),
        sa.Column("is_shipped", sa.Boolean(), nullable=False),
        _key("class_number", "subject_id", "subject"),
        sa.PrimaryKeyConstraint("scheme", "notation", name=op.f("class_number_pkey")),
    )
    op.create_index(op.f("class_number_subject_id_idx"), "class_number", ["subject_id"])
    op.create_table(
        "work_class",
        sa.Column("work_id", sa.BigInteger(), nullable=False),
        sa.Column("subject_id", sa.BigInteger(), nullable=False),
        _key("work_class", "work_id", "work"),
        _key("work_class", "subject_id", "subject"),
        sa.PrimaryKeyConstraint("work_id", "subject_id", name=op.f("work_class_pkey")),
    )
    op.create_index(op.f("work_class_subject_id_work_id_idx"), "work_class", ["subject_id", "work_id"])
    op.create_table(
        "pending_heading",
        sa.Column("id", sa.BigInteger(), sa.Identity(always=False), nullable=False),
        sa.Column("subject_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pending_heading_pkey")),
    )
    op.execute(
        """
        CREATE OR REPLACE FUNCTION queue_headings() RETURNS trigger LANGUAGE plpgsql AS $$
        BEGIN
            IF NOT EXISTS (SELECT FROM work_class) AND TG_OP = 'INSERT' THEN
                RETURN NULL;
            ELSIF TG_TABLE_NAME = 'work_subject' THEN
                INSERT INTO pending_heading (subject_id) SELECT DISTINCT subject_id FROM links;
            ELSE
                INSERT INTO pending_heading (subject_id)
                SELECT DISTINCT unnest(ARRAY[subject_id, broader_id]) FROM links WHERE NOT is_inferred;
            END IF;
            RETURN NULL;
        END $$
        """
    )
    for table, event, rows in (
        ("work_subject", "delete", "OLD"),
        ("broader_subject", "delete", "OLD"),
        ("broader_subject", "insert", "NEW"),
    ):
        name = f"queue_headings_on_{event}"
        op.execute(
            f"CREATE TRIGGER {name} AFTER {event} ON {table} REFERENCING {rows} TABLE AS links"
            " FOR EACH STATEMENT EXECUTE FUNCTION queue_headings()"
        )
        # A large import switches ordinary triggers off, together with the foreign-key checks.
        op.execute(f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {name}")
