"""Imprints as transcribed, and the ISO codes of regions"""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("imprint", sa.Column("name", sa.Text(), nullable=True))
    op.add_column("region", sa.Column("iso_code", sa.Text(), nullable=True))
