"""Print deliveries"""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "print_delivery",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("print_job_id", sa.BigInteger(), nullable=False),
        sa.Column("address", sa.Text(), nullable=False),
        sa.Column("stage", sa.String(40), nullable=False),
        sa.Column("is_withdrawn", sa.Boolean(), server_default="false", nullable=False),
        sa.Column("ipp_job_id", sa.Integer(), nullable=True),
        sa.Column("listed_name", sa.Text(), nullable=True),
        sa.Column("started_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.DateTime(timezone=True), nullable=False),
        sa.ForeignKeyConstraint(
            ["print_job_id"], ["print_job.id"], name=op.f("print_delivery_print_job_id_fkey"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("name", name=op.f("print_delivery_pkey")),
    )
    op.create_index(op.f("print_delivery_print_job_id_idx"), "print_delivery", ["print_job_id"], unique=False)
    # Jobs that are at a printer now go on being followed, under the names that they were sent with.
    op.execute(
        """
        INSERT INTO print_delivery (name, print_job_id, address, stage, ipp_job_id, listed_name, started_at, attempts, due_at)
        SELECT 'Job ' || id, id, address, 'sent', ipp_job_id, CASE status WHEN 'uncertain' THEN 'Job ' || id END,
            changed_at, 0, changed_at
        FROM print_job JOIN printer_address ON equipment_id = printer_id
        WHERE status IN ('printing', 'uncertain')
        """
    )
    op.execute(
        """
        UPDATE print_job SET status = 'uncertain', reason = 'The printer has not said that it finished.'
        WHERE status = 'printing' AND id NOT IN (SELECT print_job_id FROM print_delivery)
        """
    )
