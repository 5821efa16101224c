"""Every public Python name of the release still imports, and one that has moved says where it went."""

import subprocess
import sys
import warnings
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import pytest

from stackroom.migrations.released_names import TABLE, is_gone
from stackroom.models import tables as db
from stackroom.services.rules import RULES
from stackroom.services.writing import ErrorCode

RELEASED = (Path(__file__).with_name("released") / "python-names.txt").read_text("utf-8").splitlines()


def fetch(module, name):
    if is_gone(module):
        sys.modules.pop(f"stackroom.{module}", None)
    return getattr(import_module(f"stackroom.{module}"), name)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_every_public_name_of_the_release_imports():
    missing = [
        f"{module}.{name}"
        for module, *names in map(str.split, RELEASED)
        for name in ("__name__", *names)
        if not hasattr(import_module(f"stackroom.{module}"), name)
    ]
    assert len(RELEASED) > 400
    assert missing == []


def test_every_moved_module_warns_and_gives_the_same_objects():
    for module, *names in (line for line in map(str.split, RELEASED) if line[0] in TABLE["modules"]):
        new = import_module(f"stackroom.{TABLE['modules'][module]}")
        for name in [name for name in names if name in vars(new)] or ["__name__"] * is_gone(module):
            with pytest.warns(DeprecationWarning, match=r"is now stackroom\."):
                assert fetch(module, name) is getattr(new, name)


def test_every_renamed_class_and_function_warns_and_is_the_new_one():
    for module, names in TABLE["names"].items():
        for old, new in names.items():
            with pytest.warns(DeprecationWarning, match=rf"\.{old} is now "):
                assert fetch(module, old) is resolve_name(f"stackroom.{new if ':' in new else f'{module}:{new}'}")


def test_every_renamed_method_warns_and_is_the_new_one():
    for module, methods in TABLE["methods"].items():
        for old, new in methods.items():
            owner, method = old.split(".")
            instance = object.__new__(fetch(module, owner))
            with pytest.warns(DeprecationWarning, match=new):
                assert getattr(instance, method) == getattr(instance, new.split(".")[1])


def test_a_program_of_the_release_runs_and_is_shown_the_warnings():
    program = """
from stackroom.services.desk import Desk
from stackroom.models.people import Person
from stackroom.models import clock
from stackroom.models.core.clock import now
from stackroom.services.importing.rows.sheets import Sheets
clock.source = lambda: "then"
print(Desk.__name__, Person.__name__, now(), Sheets.__name__)
"""
    done = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout == "Transaction Person then Sheets\n"
    assert "<string>:2: DeprecationWarning: stackroom.services.desk is now" in done.stderr
    assert "<string>:3: DeprecationWarning: stackroom.models.people.Person is now" in done.stderr


async def test_a_rule_that_is_added_the_released_way_runs(library, monkeypatch):
    monkeypatch.setattr(RULES[db.Vendor], "checks", [*RULES[db.Vendor].checks])
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        rule = fetch("services.editing", "rule")

    @rule(db.Vendor)
    async def refuse_all(transaction, vendor, values, at):
        transaction.refuse(ErrorCode.INVALID, "No vendors.")

    assert (await library.admin.attempt("vendorCreate", input={"name": "Harbour"})).error_codes == ["INVALID"]
