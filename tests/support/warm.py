"""What the fork server loads once, so that the commands that are forked from it need not."""

# ruff: noqa: E402
import gc
import pkgutil
from importlib import import_module

gc.disable()

import alembic.command  # noqa: F401
from sqlalchemy.orm import configure_mappers

import stackroom.app
from stackroom.resolvers.api import build_schema
from support.cheap_passwords import make_passwords_cheap

for module in pkgutil.walk_packages(stackroom.app.__path__, "stackroom.app."):
    import_module(module.name)
build_schema()
configure_mappers()
make_passwords_cheap()
gc.freeze()
gc.enable()
