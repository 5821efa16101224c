"""Creators of collections"""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column("collection_record", sa.Column("creator", sa.Text(), nullable=True))
