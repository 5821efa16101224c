"""Notes, and the time of each row's last edit"""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.create_table(
        "note",
        sa.Column("instance_id", sa.BigInteger(), nullable=False),
        sa.Column("digest", sa.Text(collation="C"), nullable=False),
        sa.Column("kind", sa.String(40), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("is_private", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["instance_id"], ["instance.id"], name=op.f("note_instance_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("instance_id", "digest", name=op.f("note_pkey")),
    )
    op.add_column("edit", sa.Column("at", sa.DateTime(timezone=True), nullable=True))
    op.execute(
        """
        UPDATE edit SET at = last.at
        FROM (SELECT entity, entity_id, max(at) AS at FROM change WHERE action <> 'import' GROUP BY 1, 2) AS last
        WHERE (last.entity, last.entity_id) = (edit.entity, edit.entity_id)
        """
    )
