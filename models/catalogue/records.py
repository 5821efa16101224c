"""Imported records, and what ties them to the graph that was made from them."""

from sqlalchemy import BigInteger
from sqlalchemy.orm import Mapped, mapped_column

from ..base import Base, Internal, KeyText, end_of_link, refers_to, sparse_index, texts
from ..kinds import IdentifierKind, ReferenceKind


class SourceRecord(Internal, Base):
    """The record that an instance came from. `source` and `description` are compressed with Zstandard."""

    instance_id: Mapped[int] = end_of_link("instance")
    syntax: Mapped[str]
    source: Mapped[bytes]
    description: Mapped[bytes]
    digest: Mapped[str]
    # Digests of rival versions that lost to this one, so that importing them again changes nothing.
    superseded: Mapped[list[str]] = texts()
    # Random marks of the import, and of its file, that last wrote this record.
    run: Mapped[int] = mapped_column(BigInteger)
    file: Mapped[int] = mapped_column(BigInteger)


class RecordKey(Internal, Base):
    """A control number by which a later record is known for a new version of this instance's."""

    key: Mapped[str] = mapped_column(KeyText, primary_key=True)
    instance_id: Mapped[int] = refers_to("instance", "CASCADE", primary_key=True, index=True)


class WorkClaim(Internal, Base):
    """The work that one of a record's work descriptions was grouped into."""

    __table_args__ = (sparse_index("work_claim", "original_id"),)

    instance_id: Mapped[int] = end_of_link("instance")
    # Counts through the main work, the contained works and the related works.
    position: Mapped[int] = mapped_column(primary_key=True)
    # Null once a cataloguer has taken the work away.
    work_id: Mapped[int | None] = refers_to("work", "SET NULL", index=True)
    original_id: Mapped[int | None] = refers_to("work", "SET NULL")


class ClaimKey(Internal, Base):
    """A hashed blocking key. Only claims that are connected by such keys can describe one work."""

    instance_id: Mapped[int] = end_of_link("instance")
    position: Mapped[int] = mapped_column(primary_key=True)
    key: Mapped[int] = mapped_column(BigInteger, primary_key=True, index=True)


class WantedLink(Internal, Base):
    """An identifier that a record links to, kept so that the link is made whichever end arrives first."""

    instance_id: Mapped[int] = end_of_link("instance")
    kind: Mapped[ReferenceKind] = mapped_column(primary_key=True)
    identifier_kind: Mapped[IdentifierKind] = mapped_column(primary_key=True)
    value: Mapped[str] = mapped_column(KeyText, primary_key=True, index=True)
    agency: Mapped[str] = mapped_column(primary_key=True)
