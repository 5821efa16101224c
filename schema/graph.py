"""Every output type under one name. The types link in circles, so they name each other through this module."""

from typing import TYPE_CHECKING

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # A NameError tells Strawberry to look at the annotation again once every type is defined.
        raise NameError(name) if name[0].isupper() else AttributeError(name)


from .catalogue.authorities import Agent, Event, Language, Region, Subject
from .catalogue.instances import Format, Instance, Item, Publisher
from .catalogue.works import Contribution, Work
from .places import Library
