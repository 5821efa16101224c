"""The installed command, run as a user runs it."""

import json
import re
import socket

import httpx
import pytest

from support.command import serving, stackroom
from support.records import record


def ask(address, document, token=None):
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    return httpx.post(address, json={"query": document}, headers=headers, timeout=60, trust_env=False).json()


def test_import_token_and_query_work_while_the_server_runs(tmp_path):
    data, export = tmp_path / "data", tmp_path / "export"
    # Large enough to be read by a second process.
    export.write_text("\n\n".join(record(str(n), f"Book {n}", "500 __$a" + "note " * 100) for n in range(1, 601)))
    with serving(data, "--workers", "2", cold=True) as address:
        imported = stackroom("import", "--data", data, "--json", export, cold=True)
        token = stackroom("token", "--data", data, cold=True).stdout
        created = ask(address, 'mutation { workCreate(input: {title: "Emma"}) { work { title } } }', token.strip())
        counted = stackroom("query", "--data", data, input="{ works { totalCount } }", cold=True)

    assert json.loads(imported.stdout) == {"created": 600, "updated": 0, "unchanged": 0, "skipped": 0, "refused": 0}
    assert re.fullmatch(r"\S+\n", token)
    assert created == {"data": {"workCreate": {"work": {"title": "Emma"}}}}
    assert json.loads(counted.stdout) == {"data": {"works": {"totalCount": 601}}}
    assert not list(data.rglob("postmaster.pid"))


def test_the_demo_never_mixes_with_real_data(tmp_path):
    with serving(tmp_path, "--demo") as address:
        assert ask(address, "{ works { totalCount } }")["data"]["works"]["totalCount"] > 100
    real = stackroom("query", "--data", tmp_path, "{ works { totalCount } }")
    assert json.loads(real.stdout) == {"data": {"works": {"totalCount": 0}}}


def test_the_exit_status_of_an_import(tmp_path, new_database_url):
    mixed, junk = tmp_path / "mixed", tmp_path / "junk"
    mixed.write_text(record("1", "Emma") + "\n\n" + record("2", ""))
    junk.write_text("not a catalogue")
    url = new_database_url()

    def run(*arguments):
        return stackroom("import", "--data", tmp_path / "data", *arguments, STACKROOM_DATABASE_URL=url)

    lenient, strict, unread = run(mixed, junk), run("--strict", mixed), run(junk)
    assert (lenient.returncode, strict.returncode, unread.returncode) == (0, 1, 1)
    assert lenient.stdout == "1 created, 0 updated, 0 unchanged, 0 skipped, 1 refused\n"
    assert f"{mixed}: record 2" in lenient.stderr
    assert f"{junk}: " in unread.stderr
    assert not (tmp_path / "data" / "postgres").exists()


@pytest.mark.parametrize("fault", ["port", "folder", "database", "url"])
def test_what_stands_in_the_way_gets_one_clear_line(tmp_path, fault):
    (tmp_path / "file").touch()
    with socket.create_server(("127.0.0.1", 0)) as busy:
        port = busy.getsockname()[1] if fault == "port" else 0
        data = tmp_path / ("file/data" if fault == "folder" else "data")
        url = {"database": f"postgresql://user:secret@/none?host={tmp_path}", "url": "mysql://secret"}.get(fault, "")
        result = stackroom("serve", "--data", data, "--port", port, STACKROOM_DATABASE_URL=url)
    assert result.returncode == 1
    assert re.fullmatch(r"stackroom: .+\n", result.stderr)
    assert "secret" not in result.stderr


def test_account_makes_an_administrator_who_can_sign_in(tmp_path, new_database_url):
    def run(*arguments, input):
        return stackroom(*arguments, "--data", tmp_path, input=input, STACKROOM_DATABASE_URL=url)

    url = new_database_url()
    assert "8 to 1,000 characters" in run("account", "Boss", input="short\n").stderr
    assert run("account", "Boss", input="a long password\n").returncode == 0
    signed_in = run("query", input='mutation { signIn(login: "boss", password: "a long password") { token } }')
    token = json.loads(signed_in.stdout)["data"]["signIn"]["token"]
    answer = run("query", "--token", token, input="{ viewer { grants { role { isAdministrator } } } }")
    assert json.loads(answer.stdout)["data"]["viewer"] == {"grants": [{"role": {"isAdministrator": True}}]}


def test_schema_prints_the_sdl(tmp_path):
    assert "type Work implements Node" in stackroom("schema", "--data", tmp_path).stdout
