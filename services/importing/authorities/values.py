"""What an authority says of its subject or agent."""

from typing import NamedTuple

from msgspec.structs import replace

from ....formats.records import Authority, Heading, Name
from ....models import tables as db
from ...catalogue.entity_lookup import NamedEntity, prerequisite, row_of
from ...catalogue.names import HEADINGS, HeadingKey
from ...storage import Values


class AuthorityTable(NamedTuple):
    """The table in which a kind of authority lives, and the names of its columns."""

    model: type[db.Entity]
    name: str
    others: str

    @property
    def column(self) -> str:
        """The column of an authority record that leads here."""
        return f"{self.model.__tablename__}_id"


SUBJECTS, AGENTS = AUTHORITY_TABLES = (
    AuthorityTable(db.Subject, "label", "synonyms"),
    AuthorityTable(db.Agent, "name", "variant_names"),
)


def table_of(authority: Authority) -> AuthorityTable | None:
    """Return the table of the authority's entity, or None for an authority that only states links."""
    return SUBJECTS if authority.heading else AGENTS if authority.name else None


def term_of(value: Heading | Name) -> NamedEntity:
    return db.Subject if isinstance(value, Heading) else db.Agent, value


def own_term(authority: Authority) -> NamedEntity:
    """Return the authority's own heading or name, with its model."""
    value = authority.heading or authority.name
    assert value
    return term_of(value)


def identifiers_of(authority: Authority | None) -> set[str]:
    own = authority and (authority.heading or authority.name)
    return {*own.identifiers} if own else set()


def parent_term(authority: Authority) -> NamedEntity | None:
    """Return the heading that this one subdivides, or the body of which this one is a unit."""
    return prerequisite(*own_term(authority))


def key_of(term: NamedEntity) -> HeadingKey:
    return HEADINGS[term[0]](row_of(term))[0]


def columns_of(authority: Authority) -> Values:
    """Return the values that the authority gives its subject or agent, with all its variant forms."""
    home, row = table_of(authority), row_of(own_term(authority))
    assert home
    forms = [*row[home.others], *(row_of(term_of(heading))[home.name] for heading in authority.variant_headings)]
    forms += [form for name in authority.variant_names for form in (name.text, *name.variants)]
    row[home.others] = [form for form in dict.fromkeys(forms) if form != row[home.name]]
    return row


def variant_keys(authority: Authority) -> set[HeadingKey]:
    """Return the keys of the authority's variant headings, without that of its own heading."""
    variants: list[Heading | Name] = []
    if heading := authority.heading:
        variants += [replace(variant, kind=heading.kind) for variant in authority.variant_headings]
    if name := authority.name:
        for variant in authority.variant_names:
            # A variant often leaves out the dates, but it is no less a name of someone who has them.
            lacks_dates = not variant.dates and variant.kind is name.kind
            variants.append(replace(name, text=variant.text) if lacks_dates else variant)
        variants += [replace(name, text=text) for text in name.variants]
    return {key_of(term_of(variant)) for variant in variants} - {key_of(own_term(authority))}
