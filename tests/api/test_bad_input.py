"""Awkward values in every argument of the schema, over the demo. STACKROOM_TEST_ALL_INPUTS=1 sends all of them."""

import json
import os
from collections import Counter
from random import Random

import pytest
from graphql import get_named_type, is_leaf_type, is_object_type
from sqlalchemy import text

from stackroom.resolvers.api import build_schema
from stackroom.services.storage import ChangeSet
from stackroom.services.writing import Refusal
from support.awkward import Arguments

SCHEMA = build_schema()._schema
IS_FULL = bool(os.environ.get("STACKROOM_TEST_ALL_INPUTS"))
FIELDS, INPUTS, TRIES = (None, None, 12) if IS_FULL else (40, 6, 3)
# The server connects to a printer's address, so none is made up.
LEFT_OUT = {"printerAddressSet"}


def selection(type_):
    type_ = get_named_type(type_)
    if is_leaf_type(type_):
        return ""
    plain = [name for name, it in type_.fields.items() if is_leaf_type(get_named_type(it.type)) and not it.args]
    below = [f"{name} {selection(it.type)}" for name, it in type_.fields.items() if name in ("nodes", "userErrors")]
    return f"{{ __typename {' '.join(plain + below)} }}"


def targets(ids):
    """Each field that takes arguments, as its name, its arguments and a document. Plain paging is tried at the root."""
    for type_ in filter(is_object_type, SCHEMA.type_map.values()):
        for name, field in type_.fields.items():
            if not field.args or name in LEFT_OUT:
                continue
            declared = ", ".join(f"${key}: {it.type}" for key, it in field.args.items())
            call = f"{name}({', '.join(f'{key}: ${key}' for key in field.args)}) {selection(field.type)}"
            if type_ in (SCHEMA.query_type, SCHEMA.mutation_type):
                yield name, field.args, f"{type_.name.lower()}({declared}) {{ {call} }}"
            elif field.args.keys() - {"first", "after"} and ids.get(type_.name):
                node = f'node(id: "{ids[type_.name][0]}") {{ ... on {type_.name} {{ {call} }} }}'
                yield name, field.args, f"query({declared}) {{ {node} }}"


@pytest.mark.demo
async def test_no_input_is_an_internal_error(library, monkeypatch, caplog):
    random, outcomes, faults = Random(11), Counter(), {}
    arguments = await Arguments.over(library.database, random)
    headers = {"Authorization": f"Bearer {library.admin.token}", "Content-Type": "application/json"}

    async def save_and_undo(changes, session):
        """Each mutation does all its work and then meets the demo as it was."""
        await save(changes, session)
        await session.execute(text("SET CONSTRAINTS ALL IMMEDIATE"))
        raise Refusal

    save = ChangeSet.save
    monkeypatch.setattr(ChangeSet, "save", save_and_undo)

    async def is_accepted(name, document, variables):
        caplog.clear()
        body = json.dumps({"query": document, "variables": variables})
        answer = (await library.http.post("/graphql", content=body, headers=headers)).json()
        codes = [it["extensions"]["code"] for it in answer.get("errors", ())]
        if not codes and document.startswith("mutation"):
            codes = [it["code"] for it in answer["data"][name]["userErrors"]]
        outcomes[codes[0] if codes else "accepted"] += 1
        if "INTERNAL" in codes:
            cause = repr(caplog.records[-1].exc_info[1])[:130]
            faults.setdefault((name, cause[:60]), f"{name}: {cause} from {variables!a:.300}")
        return not codes

    def some(things, count):
        return random.sample(things, min(count or len(things), len(things)))

    for name, inputs, document in some([*targets(arguments.ids)], FIELDS):
        for attempt in range(TRIES):
            given = arguments.plausible(inputs, name, share=attempt % 3 * 0.3)
            if await is_accepted(name, document, given):
                outcomes["fields with an accepted start"] += 1
                break
        outcomes["fields"] += 1
        for variables in some([*arguments.spoilt(inputs, name, given)], INPUTS):
            await is_accepted(name, document, variables)

    print(dict(outcomes))
    assert not faults, "\n".join(faults.values())
    assert outcomes["fields with an accepted start"] > outcomes["fields"] / 2


async def test_an_argument_that_null_would_clear_must_be_given(library):
    department = await library.admin.create(
        "department", name="Loans", category="SERVICE", libraryId=await library.branch()
    )
    result = await library.admin.attempt("departmentManagerSet", departmentId=department)
    assert [(it["code"], it["field"]) for it in result.payload["userErrors"]] == [("INVALID", ["employmentId"])]


async def test_an_empty_id_names_nothing(library):
    applicant = {"givenName": "Ann", "familyName": "Lee", "address": "1 Mill Lane", "birthDate": "1990-01-01"}
    applicant |= {"regionId": await library.admin.create("region", name="Kent"), "cardDelivery": "COLLECT"}
    result = await library.guest.attempt("cardApply", input={**applicant, "libraryId": ""})
    assert result.error_codes == ["NOT_FOUND"]
