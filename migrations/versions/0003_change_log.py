"""A change log that survives a move and may be pruned"""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_OFFSET = "coalesce(pg_sequence_last_value('transaction_offset'), 0)"
_SERVER_RUN = """
    CREATE OR REPLACE FUNCTION server_run() RETURNS bigint LANGUAGE sql STABLE AS $$
        SELECT (extract(epoch FROM pg_postmaster_start_time()) * 1000000)::bigint # 'change'::regclass::oid::bigint
    $$
"""
# Sequences hold the state because every transaction sees them at once, and no rollback undoes them. The inner block
# is rolled back to free its lock, which would otherwise last as long as the writer's transaction.
_CONTINUE_THE_LOG = """
    CREATE OR REPLACE FUNCTION continue_change_log() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
    BEGIN
        IF pg_sequence_last_value('transaction_offset_run') IS DISTINCT FROM server_run() THEN
            BEGIN
                PERFORM pg_advisory_xact_lock('transaction_offset'::regclass::oid::bigint);
                IF pg_sequence_last_value('transaction_offset_run') IS DISTINCT FROM server_run() THEN
                    PERFORM setval('transaction_offset', greatest(0,
                        greatest(
                            (SELECT max(transaction_id) + 1 FROM change),
                            (extract(epoch FROM clock_timestamp()) * 1000000)::bigint
                        ) - pg_snapshot_xmin(pg_current_snapshot())::text::bigint
                    ));
                    PERFORM setval('transaction_offset_run', server_run());
                END IF;
                RAISE SQLSTATE 'SR001';
            EXCEPTION WHEN SQLSTATE 'SR001' THEN
            END;
        END IF;
        RETURN NULL;
    END
    $$
"""
# In format 0002, a library that was loaded into a server with lower transaction ids filed its next changes among the
# old ones, where no reader looks. They move to the end. The loaded rows are known by sharing the first row's xmin, or
# by a number that this server has not reached.
_MOVE_MISFILED_CHANGES = f"""
    WITH loaded AS (
        SELECT max(id) AS last_id, max(transaction_id) AS last_number FROM change
        WHERE xmin = (SELECT xmin FROM change ORDER BY id LIMIT 1)
            OR transaction_id > (SELECT pg_snapshot_xmax(pg_current_snapshot())::text::bigint + {_OFFSET})
    )
    UPDATE change SET transaction_id = transaction_id + (SELECT max(transaction_id) FROM change)
    FROM loaded WHERE id > last_id AND transaction_id <= last_number
"""
_FILL_EDITS = """
    INSERT INTO edit (entity, entity_id)
    SELECT DISTINCT entity, entity_id FROM change
    WHERE action <> 'import' AND entity IN (
        'agent', 'collection_record', 'descriptor', 'event', 'format', 'instance', 'language', 'publisher', 'region',
        'subject', 'work'
    )
"""
_FILL_BOOKERS = """
    UPDATE booking SET made_by_id = person.id FROM change JOIN person ON person.id = actor_id
    WHERE entity = 'booking' AND operation = 'create' AND entity_id = booking.id AND library_event_id IS NOT NULL
"""


def upgrade() -> None:
    op.execute(_MOVE_MISFILED_CHANGES)
    op.execute("CREATE SEQUENCE transaction_offset_run MINVALUE 0")
    op.execute(_SERVER_RUN)
    op.execute(_CONTINUE_THE_LOG)
    op.execute("CREATE TRIGGER continue_change_log BEFORE INSERT ON change EXECUTE FUNCTION continue_change_log()")
    # Imports turn ordinary triggers off.
    op.execute("ALTER TABLE change ENABLE ALWAYS TRIGGER continue_change_log")

    op.create_table(
        "edit",
        sa.Column("entity", sa.Text(), nullable=False),
        sa.Column("entity_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("entity", "entity_id", name=op.f("edit_pkey")),
    )
    op.execute(_FILL_EDITS)
    op.drop_index("change_heading_idx", "change")

    op.add_column("booking", sa.Column("made_by_id", sa.BigInteger(), nullable=True))
    op.execute(_FILL_BOOKERS)
    op.create_foreign_key(
        op.f("booking_made_by_id_fkey"), "booking", "person", ["made_by_id"], ["id"], ondelete="SET NULL"
    )

    op.create_table(
        "last_pruned",
        sa.Column("entity", sa.Text(), nullable=False),
        sa.Column("operation", sa.String(40), nullable=False),
        sa.Column("transaction_id", sa.BigInteger(), nullable=False),
        sa.Column("change_id", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("entity", "operation", name=op.f("last_pruned_pkey")),
    )
