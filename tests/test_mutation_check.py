"""The check that every mutation is run to success, tried on a small suite of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

CONFTEST = """
from support.mutation_check import MutationCheck

def pytest_configure(config):
    config.pluginmanager.register(MutationCheck(lambda: {mutations!r}, lambda test: "optional" not in test.name))
"""
TESTS = """
from support.mutation_check import note_answer

def send(field, key, payload, **more):
    note_answer(f"mutation {{ {field} {{ userErrors {{ code }} }} }}", {"data": {key: payload}, **more})

def test_one():
    send("plain", "plain", {"userErrors": []})
    send("refused", "refused", {"userErrors": [{"code": "INVALID"}]})

def test_another():
    send("unsent: aliased", "unsent", {"userErrors": []})
    send("broken", "broken", {"userErrors": []}, errors=[{"message": "Internal error."}])

def test_optional():
    send("optional", "optional", {"userErrors": []})
"""
SUCCEEDING, MISSED = ["aliased", "plain"], ["broken", "optional", "refused", "unsent"]


@pytest.mark.parametrize(
    ("mutations", "arguments", "missed"),
    [
        (SUCCEEDING + MISSED, ["-p", "xdist.plugin", "--numprocesses", "2"], MISSED),
        (SUCCEEDING + MISSED, ["tests"], MISSED),
        (SUCCEEDING, [], []),
        (SUCCEEDING + MISSED, ["-k", "one"], []),
        (SUCCEEDING + MISSED, ["tests/test_some.py"], []),
    ],
    ids=["two workers", "one process", "none is missed", "some names", "one file"],
)
def test_only_a_whole_run_fails_for_a_mutation_that_never_succeeded(tmp_path, mutations, arguments, missed):
    (tmp_path / "tests").mkdir()
    (tmp_path / "pytest.ini").write_text("[pytest]\ntestpaths = tests\n")
    (tmp_path / "tests/conftest.py").write_text(CONFTEST.format(mutations=mutations))
    (tmp_path / "tests/test_some.py").write_text(TESTS)
    environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    environment |= {"PYTHONPATH": str(Path(__file__).parent), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}

    command = [sys.executable, "-P", "-m", "pytest", "-q", *arguments]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)

    assert [line for line in done.stdout.splitlines() if line in mutations] == missed
    assert done.returncode == (1 if missed else 0), done.stdout + done.stderr
