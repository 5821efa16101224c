"""Both executors must give the same answer to any query."""

import asyncio
import gc
import random
import zlib

import pytest
from graphql import get_named_type, is_abstract_type, is_leaf_type, is_required_argument

from stackroom.loaders.reader import Reader
from stackroom.resolvers.api import build_schema

SCHEMA = build_schema()._schema
ROOTS = ("works", "instances", "items", "subjects", "libraries", "people", "orders", "journals", "search", "viewer")


class Writer:
    """Random valid documents, with aliases, repeats, fragments, directives, variables and arguments that fail."""

    def __init__(self, seed, ids):
        self.random, self.ids, self.fragments, self.aliases = random.Random(seed), ids, [], 0

    def document(self):
        root = self.field(SCHEMA.query_type, self.random.choice(ROOTS), 4)
        node = f'node(id: "{self.random.choice(self.ids)}") {self.selections(SCHEMA.type_map["Node"], 2)}'
        used = "a: __typename @skip(if: $yes) b: __typename @skip(if: $no) c: works(first: $size) { totalCount }"
        head = "query($yes: Boolean!, $no: Boolean = false, $size: Int)"
        return f"{head} {{ {root} {node} {used} }} {' '.join(self.fragments)}"

    def field(self, parent, name, depth):
        field, arguments = parent.fields[name], ""
        if "first" in field.args:
            sizes = ["first: 2"] * 6 + ["first: $size"] * 3 + ["first: 0", "first: -1"]
            arguments = f"({self.random.choice(sizes)})"
        inner, alias = get_named_type(field.type), ""
        if not is_leaf_type(inner) or self.random.random() < 0.05:
            self.aliases += 1
            alias = f"f{self.aliases}: "
        below = "" if is_leaf_type(inner) else self.selections(inner, depth - 1)
        return f"{alias}{name}{arguments} {self.directive()} {below}"

    def directive(self):
        return self.random.choice(
            [""] * 12 + [f"@{it}(if: ${value})" for it in ("skip", "include") for value in ("yes", "no")]
        )

    def selections(self, type_, depth):
        if is_abstract_type(type_):
            chosen = [it for it in SCHEMA.get_possible_types(type_) if it.name in ("Work", "Item")]
            return f"{{ __typename id {' '.join(f'... on {it} {self.selections(it, depth)}' for it in chosen)} }}"
        usable = {name: it for name, it in type_.fields.items() if not any(map(is_required_argument, it.args.values()))}
        leaves = [name for name, it in usable.items() if is_leaf_type(get_named_type(it.type))]
        links = [name for name in usable if name not in leaves] if depth > 0 and self.aliases < 15 else []
        names = self.random.choices(leaves, k=2 if leaves else 0) + self.random.sample(links, min(len(links), 2))
        parts = [self.field(type_, name, depth) for name in names] or ["__typename"]
        self.random.shuffle(parts)
        if self.random.random() < 0.2:
            parts[-1] = f"... {self.directive()} {{ {parts[-1]} }}"
        if self.random.random() < 0.2:
            self.fragments.append(f"fragment F{len(self.fragments)} on {type_} {{ {parts[0]} }}")
            parts[0] = f"...F{len(self.fragments) - 1}"
        return f"{{ {' '.join(parts)} }}"


def nulled_by(error, data):
    """Where the error's null came to rest. Of several errors that null one place, an executor may report any."""
    path = []
    for step in error["path"]:
        if data is None:
            break
        path, data = [*path, step], data[step]
    assert data is None
    return tuple(path)


# When a null spreads, graphql-core drops the coroutines that it has made for the fields beside it.
@pytest.mark.filterwarnings("ignore:coroutine .* was never awaited")
@pytest.mark.parametrize("are_rows_spoilt", [False, True])
@pytest.mark.demo
async def test_generated_queries_get_the_same_answer(library, monkeypatch, are_rows_spoilt):
    found = await library.guest.get("{ works(first: 3) { nodes { id } } items(first: 3) { nodes { id } } }")
    read = Reader.rows

    async def spoilt(*arguments, **options):
        """A third of the rows have a null where none may be, and a number that is no Int."""
        faults = {"title": None, "name": None, "year": 2**40}
        pages = await read(*arguments, **options)
        return [
            page._replace(
                rows=[
                    row._replace(**{it: faults[it] for it in faults if it in row._fields})
                    if zlib.crc32(str(getattr(row, "title", None) or getattr(row, "name", "")).encode()) % 3 == 0
                    else row
                    for row in page.rows
                ]
            )
            for page in pages
        ]

    if are_rows_spoilt:
        monkeypatch.setattr(Reader, "rows", spoilt)
    library.pass_time()
    failing = whole = 0
    for seed in range(60):
        document = Writer(f"{seed} {are_rows_spoilt}", [*found["works"], *found["items"], "none"]).document()
        for yes in (True, False)[: 1 + (seed % 4 == 0)]:
            answers = []
            for library.backend.executes_by_level in (True, False):
                answers.append(await (library.admin, library.guest)[seed % 2].run(document, yes=yes, size=3))
            level, core = answers
            assert repr(level.data) == repr(core.data), document
            assert {nulled_by(it, level.data) for it in level.errors} == {
                nulled_by(it, core.data) for it in core.errors
            }
            if len(level.errors) == len(core.errors) == 1 and level.errors[0]["path"] == core.errors[0]["path"]:
                assert level.errors == core.errors
            failing, whole = failing + bool(level.errors), whole + (not level.errors)
    await asyncio.sleep(0.1)
    gc.collect()
    assert min(failing, whole) >= 3
