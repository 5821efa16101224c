"""The embedded server, run for real: shared, stopped, killed and refused."""

import os
import shutil
import signal
import stat
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import psycopg
import pytest
import sqlalchemy

from stackroom.app.errors import SetupError
from stackroom.app.postgres.embedded import embedded_postgres
from stackroom.app.postgres.supervisor import find_programs

COMMAND = """
import pathlib, sys, psycopg
from stackroom.app.postgres import embedded_postgres

with embedded_postgres(pathlib.Path(sys.argv[1])) as url:
    try:
        print(url, flush=True)
        sys.stdin.read()
    finally:
        with psycopg.connect(url) as connection:
            print(connection.execute("SELECT 'farewell'").fetchone()[0])
"""


def ask(url, statement):
    with psycopg.connect(url) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchone()[0] if cursor.description else None


def process_state(pid):
    return subprocess.run(["ps", "-o", "stat=,ppid=", "-p", str(pid)], capture_output=True, text=True).stdout.split()


def is_running(pid):
    state = process_state(pid)
    return bool(state) and not state[0].startswith("Z")


def server_pid(folder):
    return int((folder / "postgres/cluster/postmaster.pid").read_text().split()[0])


def keeper_pid(folder):
    return int(process_state(server_pid(folder))[1])


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


@pytest.fixture(scope="module")
def used_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("used")
    with embedded_postgres(folder) as url:
        ask(url, "CREATE TABLE shelf AS SELECT 'Emma' AS title")
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def folder(used_folder, tmp_path):
    """A copy of a data folder, as from a backup. Copying is quicker than making a cluster."""
    yield shutil.copytree(used_folder, tmp_path / "data")
    shutil.rmtree(tmp_path)


@pytest.fixture
def command():
    """Starts a process that uses a folder's server until its standard input ends."""
    with ExitStack() as stack:

        def start(folder):
            process = subprocess.Popen(
                [sys.executable, "-c", COMMAND, folder],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                text=True,
                process_group=0,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )
            return stack.enter_context(process)

        yield start


def url_of(process):
    return process.stdout.readline().strip()


def test_a_new_cluster_is_the_same_whatever_the_environment(tmp_path, monkeypatch):
    for name, value in {"LC_ALL": "xx_XX.ISO-8859-1", "TZ": "Asia/Tokyo", "PGPORT": "1", "PGDATA": "/none"}.items():
        monkeypatch.setenv(name, value)

    with embedded_postgres(tmp_path / "not" / "yet" / "made") as url:
        assert ask(url, "SELECT current_database()") == "stackroom"
        assert ask(url, "SELECT upper('éж')") == "ÉЖ"
        expected = {"server_encoding": "UTF8", "timezone": "UTC", "jit": "off", "fsync": "on", "listen_addresses": ""}
        assert {name: ask(url, f"SHOW {name}") for name in expected} == expected


@pytest.mark.parametrize("name", ["plain", "long" * 40, "Bücher 'a' \"b\" $c, d:e%20?f&g\\h"])
def test_any_path_gives_a_private_socket_and_a_lasting_url(folder, name):
    folder = folder.rename(folder.with_name(name))

    with embedded_postgres(folder) as url:
        address = sqlalchemy.make_url(url).set(drivername="postgresql+psycopg")
        with sqlalchemy.create_engine(address, poolclass=sqlalchemy.NullPool).connect() as connection:
            assert connection.exec_driver_sql("SELECT title FROM shelf").scalar() == "Emma"
        socket = Path(address.query["host"], ".s.PGSQL.5432")
        assert socket.resolve().is_relative_to(folder.resolve())
        assert stat.S_IMODE(socket.stat().st_mode) == stat.S_IMODE(socket.parent.stat().st_mode) == 0o700

    with embedded_postgres(folder) as again:
        assert again == url
        assert ask(url, "SELECT title FROM shelf") == "Emma"
    assert not socket.parent.is_symlink()


def test_leaves_the_folders_above_as_private_as_they_were(folder):
    for above in (folder, folder.parent):
        above.chmod(0o700)

    with embedded_postgres(folder):
        assert {stat.S_IMODE(above.stat().st_mode) for above in (folder, folder.parent)} == {0o700}


def test_the_server_outlives_its_starter_and_stops_with_the_last(folder, command):
    starter = command(folder)
    url = url_of(starter)
    server, keeper = server_pid(folder), keeper_pid(folder)

    with embedded_postgres(folder):
        starter.communicate()
        assert ask(url, "SELECT title FROM shelf") == "Emma"
        assert server_pid(folder) == server

    assert not is_running(server)
    assert eventually(lambda: not is_running(keeper))


def test_commands_that_start_together_share_one_new_server(tmp_path, command):
    commands = [command(tmp_path) for _ in range(4)]

    assert len({ask(url_of(process), "SELECT pg_postmaster_start_time()") for process in commands}) == 1

    server = server_pid(tmp_path)
    for process in commands:
        process.stdin.close()
    assert [process.wait() for process in commands] == [0] * 4
    assert not is_running(server)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signalled_command_finishes_its_work_before_the_server_stops(folder, command, number):
    process = command(folder)
    url_of(process)
    server, keeper = server_pid(folder), keeper_pid(folder)

    os.killpg(process.pid, number)
    process.wait()

    assert not is_running(server)
    assert not is_running(keeper)
    assert process.stdout.read() == "farewell\n"


def test_the_server_stops_when_its_last_command_is_killed(folder, command):
    process = command(folder)
    url_of(process)
    server = server_pid(folder)

    process.kill()

    assert eventually(lambda: not is_running(server))


@pytest.mark.parametrize("victim", [server_pid, keeper_pid])
def test_the_next_command_recovers_from_a_killed_server(folder, victim):
    if victim is keeper_pid and sys.platform != "linux":
        pytest.skip("only Linux tells a process that its parent has died")
    with embedded_postgres(folder) as url:
        ask(url, "UPDATE shelf SET title = 'Persuasion'")
        server = server_pid(folder)
        os.kill(victim(folder), signal.SIGKILL)
        assert eventually(lambda: not is_running(server))

        with embedded_postgres(folder):
            assert ask(url, "SELECT title FROM shelf") == "Persuasion"


def test_a_stale_pid_file_may_name_a_living_process(folder):
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander:
        for name in ("postmaster.pid", ".s.PGSQL.5432.lock"):
            (folder / "postgres/cluster" / name).write_text(f"{bystander.pid}\n")

        with embedded_postgres(folder) as url:
            assert ask(url, "SELECT title FROM shelf") == "Emma"

        assert bystander.poll() is None


def test_a_half_made_cluster_is_made_again(folder):
    (folder / "postgres/cluster").rename(folder / "postgres/cluster.new")

    with embedded_postgres(folder) as url:
        assert ask(url, "SELECT to_regclass('shelf')") is None


@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("PG_VERSION", "16\n", "made by PostgreSQL 16, and this is 18"),
        ("postgresql.conf", "shared_buffers = plenty\n", "postgresql.conf.* contains errors"),
    ],
)
def test_a_cluster_that_cannot_start_is_refused_in_one_line_and_kept(folder, file, text, cause):
    path = folder / "postgres/cluster" / file
    sound = path.read_text()
    path.write_text(text)

    with pytest.raises(SetupError, match=cause) as refusal, embedded_postgres(folder):
        pass

    assert "\n" not in str(refusal.value)
    path.write_text(sound)
    with embedded_postgres(folder) as url:
        assert ask(url, "SELECT title FROM shelf") == "Emma"


def test_other_programs_of_the_same_version_open_the_cluster(folder, tmp_path, monkeypatch):
    (programs := tmp_path / "bin").mkdir()
    (programs / "initdb").symlink_to(find_programs() / "initdb")
    real = find_programs() / "postgres"
    script = f'#!/bin/sh\n[ "$1" = --version ] || set -- "$@" -c cluster_name=own\nexec "{real}" "$@"'
    monkeypatch.setenv("STACKROOM_POSTGRES_PROGRAMS", str(programs))
    with pytest.raises(SetupError, match="holds postgres and initdb"), embedded_postgres(folder):
        pass

    (programs / "postgres").write_text("#!/bin/sh\necho 'postgres (PostgreSQL) 15.4'")
    (programs / "postgres").chmod(0o755)
    with pytest.raises(SetupError, match=r"needs PostgreSQL 18, not .*15\.4"), embedded_postgres(folder):
        pass

    (programs / "postgres").write_text(script)
    with embedded_postgres(folder) as url:
        assert (ask(url, "SHOW cluster_name"), ask(url, "SELECT title FROM shelf")) == ("own", "Emma")


def test_a_folder_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()

    with pytest.raises(SetupError, match=r"data folder .*/file: Not a directory"), embedded_postgres(tmp_path / "file"):
        pass


def test_the_callers_own_errors_pass_through(folder):
    with pytest.raises(FileNotFoundError), embedded_postgres(folder):
        (folder / "records.mrc").read_bytes()
