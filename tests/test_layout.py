"""What the architecture promises of the code, beyond what import-linter can see."""

import ast
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from stackroom.models import tables as db
from stackroom.models.core.viewer import OPERATOR
from stackroom.services.writing import Given, run_transaction, write

ROOT = Path(__file__).parents[1]
OWN_QUERY = re.compile(r"database\.(rows|columns|session|reads|writes)\b|transaction\.session\b")


def sources(*folders):
    return {
        path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
        for it in folders
        for path in (ROOT / it).rglob("*.py")
    }


def test_resolvers_types_and_routes_do_not_query_the_database_themselves():
    querying = [name for name, source in sources("resolvers", "schema", "app/http").items() if OWN_QUERY.search(source)]
    assert querying == ["app/http/metrics.py"]


def test_every_function_with_the_form_of_a_rule_is_listed_or_called():
    services = sources("services")
    uses = Counter(re.findall(r"\w+", "".join(services.values())))
    rules = [
        function.name
        for source in services.values()
        for function in ast.parse(source).body
        if isinstance(function, ast.AsyncFunctionDef)
        and [argument.arg for argument in function.args.args][2:] == ["values", "at"]
    ]
    assert len(rules) > 50
    assert [name for name in rules if uses[name] == 1] == []


async def test_a_transaction_does_not_start_without_the_rules(library, monkeypatch):
    monkeypatch.setattr("stackroom.services.writing.transaction.BEFORE_COMMIT", [])
    with pytest.raises(RuntimeError, match="rules are not in force"):
        await run_transaction(library.database, OPERATOR, "test", lambda transaction: transaction.save())


def test_an_area_whose_rules_are_not_imported_stops_the_program():
    program = """
import pkgutil
found = pkgutil.iter_modules
pkgutil.iter_modules = lambda path: [*found(path), "one more"]
import stackroom.services.rules
"""
    done = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True)
    assert "ImportError: Every module of services/rules must be listed" in done.stderr


async def test_an_unknown_field_is_an_error_and_nothing_is_written(library):
    def misspell(transaction):
        return write(transaction, db.Work(), Given(title="Emma", subtitel="A novel"))

    with pytest.raises(TypeError, match="Work has no field 'subtitel'"):
        await run_transaction(library.database, OPERATOR, "test", misspell)
    assert await library.guest.get("{ works { totalCount } }") == 0
