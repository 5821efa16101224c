"""Facts about stored files and digital copies. Their rows are private, so these queries return scalars only."""

from functools import lru_cache

from sqlalchemy import exists, func

from ..models import tables as db
from ..models.core.viewer import Viewer
from ..services.digital.access import may_open
from .links import ScalarQuery, value_of

FILE_DETAILS = value_of(db.Upload, func.json_build_array(db.Upload.name, db.Upload.kind, db.Upload.size))
"""An upload's name, kind and size, or null if there is no such upload."""


@lru_cache(maxsize=256)
def is_open_to(viewer: Viewer) -> ScalarQuery:
    """Make the query that says whether the viewer may open a digital copy."""
    return ScalarQuery(lambda key: exists().where(db.Item.id == key, may_open(viewer)))
