"""The GraphQL examples of the manual and of GraphiQL, run on the demo."""

import re
from pathlib import Path

import pytest

from stackroom.app.demo.loading import prepare_demo

ROOT = Path(__file__).parents[1]


def examples():
    for path in sorted(ROOT.glob("web/examples/*.graphql")):
        yield path.name, path.read_text("utf-8")
    for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))):
        for document in re.findall(r"```graphql\n(.*?)```", path.read_text("utf-8"), re.DOTALL):
            yield path.name, document


@pytest.mark.demo
async def test_every_example_answers_with_data(library):
    faults = {}
    for name, document in examples():
        result = await library.admin.run(document)
        for value in (result.data or {"": None}).values():
            is_empty = not value or (isinstance(value, dict) and (value.get("nodes") == [] or value.get("userErrors")))
            if result.errors or is_empty:
                faults[name, document] = result
    assert faults == {}


@pytest.mark.demo
async def test_the_demo_is_loaded_once(library):
    before = await library.guest.get("{ works { totalCount } }")
    await prepare_demo(library.database)
    assert await library.guest.get("{ works { totalCount } }") == before > 100


def test_every_link_in_the_manual_leads_somewhere():
    def anchors(page):
        headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
        return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}

    broken = []
    for page in (*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")):
        for path, anchor in re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
