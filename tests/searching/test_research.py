import random

import pytest

PATH = "query($a: ID!, $b: ID!) { citationPath(fromId: $a, toId: $b) { title } }"


async def cite(library, *pairs):
    ids = {title: await library.admin.create("work", title=title) for title in sorted({*"".join(pairs)})}
    for citing, cited in pairs:
        await library.admin.do("citationAdd", citingId=ids[citing], citedId=ids[cited])
    return ids


async def test_citations_are_followed_to_a_depth_through_loops(library):
    ids = await cite(library, "AB", "BC", "CA", "CD", "DE")
    selection = """two: cites(depth: 2) { nodes { title } } all: cites(depth: 10) { totalCount }
        back: citedBy(depth: 10) { nodes { title } } citedBy { totalCount }"""
    assert await library.guest.node(ids["A"], "Work", selection) == {
        "two": ["B", "C"],
        "all": 4,
        "back": ["B", "C"],
        "citedBy": 1,
    }
    too_deep = await library.guest.run("{ works(first: 1) { nodes { cites(depth: 11) { totalCount } } } }")
    assert too_deep.error_codes == ["LIMIT_EXCEEDED"]


@pytest.mark.parametrize("seed", range(2))
async def test_a_citation_path_is_a_shortest_chain(library, seed):
    pairs = random.Random(seed).sample([a + b for a in "ABCDEFGH" for b in "ABCDEFGH" if a != b], 12)
    ids = await cite(library, *pairs)
    for start in ids:
        lengths, edge = {start: 1}, [start]
        for near in edge:
            for far in (pair[1] for pair in pairs if pair[0] == near and pair[1] not in lengths):
                lengths[far] = lengths[near] + 1
                edge.append(far)
        for end in ids:
            path = "".join(await library.guest.get(PATH, a=ids[start], b=ids[end]))
            assert len(path) == lengths.get(end, 0)
            assert not path or (path[0], path[-1]) == (start, end)
            assert all(path[at : at + 2] in pairs for at in range(len(path) - 1))
    assert await library.guest.get(PATH, a="nonsense", b=ids["A"]) == []


async def test_related_works_by_co_citation_and_shared_references(library):
    ids = await cite(library, "XA", "XB", "XC", "YA", "YC", "ZB")
    together = await library.guest.node(ids["A"], "Work", "citedTogetherWith { work { title } shared }")
    sharing = await library.guest.node(ids["X"], "Work", "sharingReferencesWith { work { title } shared }")
    assert together == [{"work": "C", "shared": 2}, {"work": "B", "shared": 1}]
    assert sharing == [{"work": "Y", "shared": 2}, {"work": "Z", "shared": 1}]


async def test_coauthors_are_authors_not_translators(library):
    ids = {name: await library.admin.create("agent", name=name) for name in "ABCT"}
    for names in ("AB", "AC", "ACT"):
        parts = [{"agentId": ids[name], "role": "trl" if name == "T" else "aut"} for name in names]
        await library.admin.create("work", title=names, contributions=parts)
    found = await library.guest.node(ids["A"], "Agent", "coauthors { agent { name } shared }")
    assert found == [{"agent": "C", "shared": 2}, {"agent": "B", "shared": 1}]
