"""Imported records, and what ties them to the graph that was made from them."""

from sqlalchemy import BigInteger, Index, String, text
from sqlalchemy.orm import Mapped, mapped_column

from ..core.base import Base, Entity, Internal, KeyText, end_of_link, refers_to, sparse_index, texts
from .kinds import IdentifierKind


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

    CITES = "cites"

    instance_id: Mapped[int] = end_of_link("instance")
    # A `ReferenceKind` for a link between instances, or `CITES` for one between their works.
    kind: Mapped[str] = mapped_column(String(40), primary_key=True)
    identifier_kind: Mapped[IdentifierKind] = mapped_column(primary_key=True)
    value: Mapped[str] = mapped_column(KeyText, primary_key=True, index=True)
    agency: Mapped[str] = mapped_column(primary_key=True)


class BibliographyEntry(Internal, Base):
    """One of the entries that have added to an instance's description, stored like a source record."""

    instance_id: Mapped[int] = end_of_link("instance")
    # Counts in the order of arrival.
    position: Mapped[int] = mapped_column(primary_key=True)
    syntax: Mapped[str]
    source: Mapped[bytes]
    description: Mapped[bytes]
    digest: Mapped[str]


class MetReference(Internal, Base):
    """A reference that has found its instance, and the works between which it was last made a citation."""

    __table_args__ = (Index(None, "cited_instance_id"),)

    instance_id: Mapped[int] = end_of_link("instance")
    cited_instance_id: Mapped[int] = end_of_link("instance")
    citing_id: Mapped[int] = refers_to("work", "CASCADE", index=True)
    cited_id: Mapped[int] = refers_to("work", "CASCADE", index=True)


class AuthorityRecord(Internal, Entity):
    """A concept or an authority record. It outlives its subject or agent, so that no import brings that back."""

    __table_args__ = (sparse_index("authority_record", "subject_id"), sparse_index("authority_record", "agent_id"))

    # A URI, or an agency and a control number.
    key: Mapped[str] = mapped_column(KeyText, index=True)
    subject_id: Mapped[int | None] = refers_to("subject", "SET NULL")
    agent_id: Mapped[int | None] = refers_to("agent", "SET NULL")
    syntax: Mapped[str]
    source: Mapped[bytes]
    description: Mapped[str]
    digest: Mapped[str]
    superseded: Mapped[list[str]] = texts()
    run: Mapped[int] = mapped_column(BigInteger)
    file: Mapped[int] = mapped_column(BigInteger)
    position: Mapped[str]


class VariantHeading(Internal, Base):
    """A heading that an authority says is not to be used, with the same key as it would have as a `Heading`."""

    __table_args__ = (Index("variant_heading_pending_idx", "key", postgresql_where=text("is_pending")),)

    key: Mapped[str] = mapped_column(KeyText, primary_key=True)
    entity: Mapped[str] = mapped_column(KeyText, primary_key=True)
    qualifier: Mapped[str] = mapped_column(KeyText, primary_key=True)
    record_id: Mapped[int] = end_of_link("authority_record")
    # The catalogue's own headings have yet to be searched for it.
    is_pending: Mapped[bool]


class AuthorityLink(Internal, Base):
    """A link to a broader subject that an authority states, kept so that it is made whichever end arrives first."""

    __table_args__ = (Index("authority_link_pending_idx", "record_id", postgresql_where=text("is_pending")),)

    record_id: Mapped[int] = end_of_link("authority_record")
    # Each is a URI, the key of a heading, or empty for the record's own.
    narrower: Mapped[str] = mapped_column(KeyText, primary_key=True)
    broader: Mapped[str] = mapped_column(KeyText, primary_key=True)
    narrower_id: Mapped[int | None] = refers_to("subject", "CASCADE", index=True)
    broader_id: Mapped[int | None] = refers_to("subject", "CASCADE", index=True)
    is_pending: Mapped[bool]
