"""Class marks."""

import strawberry

from ...models import tables as db
from ...models.catalogue.kinds import ClassScheme
from ..core.describing import computed, described


@strawberry.type(description="An edition's place in a classification scheme.")
class ClassMark:
    mark: str = described("Without the item's own number: “QC174.12”.")
    is_from_call_number: bool = described("True if it was taken from a copy, as the edition has none in this scheme.")

    @computed("Null for any other scheme.")
    @staticmethod
    def scheme(row: strawberry.Parent[db.ClassMark]) -> ClassScheme | None:
        return next((scheme for scheme in ClassScheme if scheme == row.source), None)

    @computed("The code of its scheme, such as `ddc`, `nlm` or `rvk`, if that is known.", name="source")
    @staticmethod
    def known_source(row: strawberry.Parent[db.ClassMark]) -> str | None:
        return row.source or None
