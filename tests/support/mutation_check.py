"""A pytest plugin that fails a run of the whole suite if some mutation never succeeded in it."""

from functools import cache

import pytest
from graphql import FieldNode, OperationType, get_operation_ast, parse

NARROWING_OPTIONS = ("keyword", "markexpr", "deselect", "ignore", "ignore_glob", "lf", "stepwise")
DRY_OPTIONS = ("collectonly", "setuponly", "setupplan", "showfixtures", "show_fixtures_per_test")
_succeeded_in_this_test = set()


@cache
def _mutations_in(document):
    """Map each key of the answer to the mutation that fills it."""
    operation = get_operation_ast(parse(document))
    if not operation or operation.operation is not OperationType.MUTATION:
        return {}
    fields = [it for it in operation.selection_set.selections if isinstance(it, FieldNode)]
    return {(field.alias or field.name).value: field.name.value for field in fields}


def note_answer(document, answer):
    """Note the mutations that succeeded. One that was not asked for its `userErrors` may have been refused."""
    if "userErrors" in document and not answer.get("errors"):
        for key, name in _mutations_in(document).items():
            if answer["data"].get(key, {}).get("userErrors") == []:
                _succeeded_in_this_test.add(name)


class MutationCheck:
    def __init__(self, list_mutations, counts):
        """`counts` says of a test whether its mutations count."""
        self.list_mutations, self.counts = list_mutations, counts
        self.succeeded, self.missed = set(), []

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, item):
        """Put the mutations on the test's report, which xdist carries from a worker to the main process."""
        report = yield
        report.mutations = sorted(_succeeded_in_this_test) if self.counts(item) else []
        _succeeded_in_this_test.clear()
        return report

    def pytest_runtest_logreport(self, report):
        self.succeeded.update(getattr(report, "mutations", ()))

    def pytest_sessionfinish(self, session):
        if not hasattr(session.config, "workerinput") and _ran_whole_suite(session):
            self.missed = sorted(set(self.list_mutations()) - self.succeeded)
            if self.missed:
                session.exitstatus = pytest.ExitCode.TESTS_FAILED

    def pytest_terminal_summary(self, terminalreporter):
        if self.missed:
            terminalreporter.section("FAILED: no test ran these mutations to success", red=True)
            terminalreporter.line("\n".join(self.missed))


def _ran_whole_suite(session):
    config = session.config
    chosen = {(config.invocation_params.dir / path).resolve() for path in config.args}
    return (
        not chosen.isdisjoint({config.rootpath.resolve(), config.rootpath.resolve() / "tests"})
        and not any(config.getoption(name, None) for name in NARROWING_OPTIONS + DRY_OPTIONS)
        and session.exitstatus in (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED)
        and not (session.shouldfail or session.shouldstop)
    )
