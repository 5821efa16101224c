"""Indexing beside a load."""

import asyncio

import pytest

from stackroom.services.searching import indexer
from stackroom.services.searching.finder import Finder
from stackroom.services.searching.indexer import indexing
from support.records import record


@pytest.fixture
async def finder(library, tmp_path):
    made = Finder(tmp_path / "own", library.database)
    yield made
    await made.close()


async def test_a_long_load_is_indexed_by_another_process(library, finder, monkeypatch):
    monkeypatch.setattr(indexer, "SHORT_LOAD_SECONDS", 0)
    monkeypatch.setattr(finder, "catch_up", None)
    async with indexing(finder):
        await library.import_records(record("1", "Emma"))
        await library.import_records(record("2", "Kim"))
    assert finder.index._read_state()[1] is False
    assert finder.index.searcher().num_docs == 2


async def test_a_load_that_fails_ends_the_other_process(library, finder, monkeypatch):
    children, start = asyncio.Queue(), asyncio.create_subprocess_exec

    async def start_and_tell(*arguments, **options):
        children.put_nowait(child := await start(*arguments, **options))
        return child

    async def fail():
        async with indexing(finder):
            raise LookupError(await children.get())

    monkeypatch.setattr(indexer, "SHORT_LOAD_SECONDS", 0)
    monkeypatch.setattr(asyncio, "create_subprocess_exec", start_and_tell)
    with pytest.raises(LookupError) as failure:
        await fail()
    assert failure.value.args[0].returncode is not None


async def test_an_index_that_cannot_be_written_costs_the_load_nothing(library, finder, caplog):
    finder.index.folder.path.parent.mkdir()
    finder.index.folder.path.write_text("in the way")
    async with indexing(finder):
        assert await library.import_records(record("1", "Emma")) == {"created": 1}
    assert "stackroom reindex" in caplog.text
