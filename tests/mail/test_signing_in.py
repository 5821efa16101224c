"""TLS, passwords and XOAUTH2."""

import json
import threading
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl

import pytest

from stackroom.app.errors import SetupError
from stackroom.app.mail_settings import read_smtp
from stackroom.services.mail.failures import MailFailure
from stackroom.services.mail.sending import send_mail
from support.mail import certified, mail_server, overdue_notices, request_reset, undelivered

# The resolver reads this as 127.0.0.1, while Stackroom takes it for the name of another machine.
ELSEWHERE = "127.1"
LETTER = ("ada@example.org", "Subject", "Body")


@pytest.fixture
def configure(monkeypatch):
    """Reads the settings for a test's relay. Each keyword is the end of a variable's name."""

    def read(box, start="smtp://127.0.0.1", **settings):
        with monkeypatch.context() as patch:
            patch.setenv("STACKROOM_MAIL_FROM", "desk@example.org")
            for name, value in {"URL": f"{start}:{box.smtp.port}", **settings}.items():
                patch.setenv(f"STACKROOM_SMTP_{name}", str(value))
            return read_smtp()

    return read


@pytest.mark.parametrize(("scheme", "option"), [("smtp", "tls_context"), ("smtps", "ssl_context")])
async def test_an_untrusted_certificate_loses_nothing_and_a_private_ca_mends_it(library, configure, scheme, option):
    await overdue_notices(library, "ada", "bob")
    context, ca_file = certified(library.folder)
    with mail_server(**{option: context}) as box:
        start = f"{scheme}://desk:sesame@127.0.0.1"
        assert await send_mail(library.database, configure(box, start)) == 0
        assert ["certificate failed its check" in it for it in await undelivered(library.admin)] == [True, True]
        assert box.secrets_seen == []

        library.pass_time(minutes=2)
        assert await send_mail(library.database, configure(box, start, CA_FILE=ca_file)) == 2


@pytest.mark.parametrize(
    ("certificate", "cause"),
    [({"name": "mail.example.org"}, "mismatch"), ({"not_after": datetime(2020, 1, 1, tzinfo=UTC)}, "expired")],
)
async def test_a_private_ca_excuses_no_other_fault(configure, tmp_path, certificate, cause):
    context, ca_file = certified(tmp_path, **certificate)
    with mail_server(tls_context=context) as box:
        with pytest.raises(MailFailure, match=cause):
            await configure(box, CA_FILE=ca_file, TLS="optional").send(*LETTER)
        await configure(box, TLS="off").send(*LETTER)
    assert len(box.messages) == 1


async def test_a_password_goes_in_clear_only_on_loopback_or_when_allowed(configure, mailbox):
    with pytest.raises(MailFailure, match="no STARTTLS"):
        await configure(mailbox, f"smtp://desk:sesame@{ELSEWHERE}").send(*LETTER)
    with pytest.raises(MailFailure, match="TLS is required"):
        await configure(mailbox, TLS="required").send(*LETTER)
    assert (mailbox.secrets_seen, mailbox.messages) == ([], [])

    await configure(mailbox, f"smtp://desk:sesame@{ELSEWHERE}", TLS="optional").send(*LETTER)
    await configure(mailbox, "smtp://desk:sesame@127.0.0.1").send(*LETTER)
    assert mailbox.secrets_seen == ["sesame", "sesame"]


async def test_a_reset_code_waits_for_tls_while_notices_go(library, configure, mailbox):
    await request_reset(library, "eve")
    await overdue_notices(library, "ada")
    await send_mail(library.database, configure(mailbox, f"smtp://{ELSEWHERE}"))
    assert mailbox.received == [("ada@example.org", "Overdue: Emma")]
    assert ["without TLS" in reason for reason in await undelivered(library.admin)] == [True]

    library.pass_time(minutes=2)
    assert await send_mail(library.database, configure(mailbox, f"smtp://{ELSEWHERE}", TLS="optional")) == 1


class TokenHandler(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        self.server.forms.append(form)
        number = len(self.server.forms)
        answer = {"access_token": f"token-{number}", "expires_in": 3599, "refresh_token": f"refresh-{number}"}
        status, body = self.server.answer or (200, json.dumps(answer))
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body.encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def provider(tmp_path):
    """A token server and a relay, both with TLS. The relay accepts the first three tokens."""
    context, ca_file = certified(tmp_path)
    with HTTPServer(("127.0.0.1", 0), TokenHandler) as server, mail_server(tls_context=context) as box:
        server.socket = context.wrap_socket(server.socket, server_side=True)
        server.forms, server.answer, server.box = [], None, box
        box.accepted_secrets = {f"user=desk@example.org auth=Bearer token-{number}" for number in (1, 2, 3)}
        server.settings = {
            "CA_FILE": ca_file,
            "OAUTH_TOKEN_URL": f"https://127.0.0.1:{server.server_port}/token",
            "OAUTH_CLIENT_ID": "id",
            "OAUTH_CLIENT_SECRET": "a+secret~&",
        }
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


async def test_a_token_is_kept_until_it_expires_or_is_revoked(library, configure, provider):
    smtp, box = configure(provider.box, OAUTH_SCOPE="mail/.default", **provider.settings), provider.box
    await smtp.send(*LETTER)
    await smtp.send(*LETTER)
    library.pass_time(minutes=59, seconds=30)
    await smtp.send(*LETTER)
    box.accepted_secrets.remove(box.secrets_seen[-1])
    await smtp.send(*LETTER)

    assert ([secret[-1] for secret in box.secrets_seen], len(box.messages)) == (["1", "1", "2", "2", "3"], 4)
    asked = {"grant_type": "client_credentials", "client_id": "id", "client_secret": "a+secret~&"}
    assert provider.forms == [asked | {"scope": "mail/.default"}] * 3

    box.accepted_secrets.clear()
    with pytest.raises(MailFailure, match=r"refused the sign-in \(535"):
        await smtp.send(*LETTER)
    assert len(provider.forms) == 4


async def test_a_new_refresh_token_replaces_the_old_one_across_restarts(configure, provider, tmp_path):
    (file := tmp_path / "refresh").write_text("refresh-0\n")
    for _ in range(2):
        await configure(provider.box, OAUTH_REFRESH_TOKEN_FILE=file, **provider.settings).send(*LETTER)
    await configure(provider.box, OAUTH_REFRESH_TOKEN="given", **provider.settings).send(*LETTER)

    assert [form["refresh_token"] for form in provider.forms] == ["refresh-0", "refresh-1", "given"]
    assert {form["grant_type"] for form in provider.forms} == {"refresh_token"}
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("refresh-2", 0o600)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [((401, '{"error": "invalid_client"}'), "HTTP 401, invalid_client"), ((200, "<html>"), "HTTP 200")],
)
async def test_a_token_server_that_refuses_loses_nothing(library, configure, provider, answer, cause):
    await overdue_notices(library, "ada")
    provider.answer = answer
    await send_mail(library.database, configure(provider.box, **provider.settings))
    assert await undelivered(library.admin, arguments="isGivenUp: false") == [
        f"The token server gave no access token ({cause})."
    ]


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ({"TLS": "yes"}, "STACKROOM_SMTP_TLS"),
        ({"CA_FILE": __file__}, "CA_FILE"),
        ({"OAUTH_CLIENT_ID": "id"}, "TOKEN_URL"),
        ({"OAUTH_TOKEN_URL": "http://login.example.org/token"}, "https://"),
        ({"OAUTH_TOKEN_URL": "https://login.example.org/token", "OAUTH_CLIENT_ID": "id"}, "CLIENT_SECRET"),
    ],
)
def test_a_bad_setting_is_named(configure, mailbox, settings, named):
    with pytest.raises(SetupError, match=named):
        configure(mailbox, **settings)
