"""A real SMTP server on loopback."""

import socket
from contextlib import contextmanager
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from stackroom.services.notifications.mailing import Smtp


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Mailbox:
    def __init__(self):
        self.messages = []
        self.refusals = {}
        self.url = f"smtp://127.0.0.1:{free_port()}"
        self.smtp = Smtp.at(self.url, "Library <desk@example.org>")

    async def handle_RCPT(self, server, session, envelope, address, options):  # noqa: N802
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, server, session, envelope):  # noqa: N802
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"

    @property
    def received(self):
        return sorted((message["To"], message["Subject"]) for message in self.messages)


@contextmanager
def mail_server():
    box = Mailbox()
    controller = Controller(box, hostname="127.0.0.1", port=box.smtp.port, server_hostname="localhost")
    controller.start()
    try:
        yield box
    finally:
        controller.stop()
