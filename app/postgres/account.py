"""The account that the embedded server runs under.

PostgreSQL refuses to run as root, yet root's data and programs often lie below a folder that only root may enter.
Rather than open up such a folder, the server gets a way through it: on Linux a user namespace, or, where a container
forbids those, a single capability.
"""

import ctypes
import os
import pwd
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..errors import SetupError

NOBODY = 65534

# From the Linux headers.
CLONE_NEWUSER = 0x10000000
PR_SET_PDEATHSIG, PR_SET_SECUREBITS, PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE = 1, 28, 47, 2
SECBIT_NO_SETUID_FIXUP = 4
CAPABILITY_VERSION_3 = 0x20080522
CAP_DAC_OVERRIDE, CAP_DAC_READ_SEARCH = 1, 2


@dataclass(frozen=True)
class Account:
    owner: int
    """Who owns the cluster's files on disk."""
    switch: Callable[[], None] | None = None

    def enter(self) -> None:
        """Switch to the account. This runs in a child process, just before it becomes one of PostgreSQL's programs."""
        if self.switch:
            self.switch()
        if sys.platform == "linux":
            # Should the supervisor be killed, nobody would be left to stop the server.
            _libc("prctl", PR_SET_PDEATHSIG, signal.SIGINT, 0, 0, 0)

    def take_over(self, cluster: Path) -> None:
        """Give the cluster to the account and make it private.

        PostgreSQL insists on both, and a restored or moved cluster may be neither.
        """
        if cluster.stat().st_uid != self.owner:
            # The top folder comes last, so that an interrupted run is taken up again.
            for _, folders, files, parent in os.fwalk(cluster.resolve()):
                for name in folders + files:
                    os.chown(name, self.owner, -1, dir_fd=parent, follow_symlinks=False)
            os.chown(cluster, self.owner, -1)
        cluster.chmod(0o700)


def choose_account(home: Path, postgres: Path) -> Account:
    """Return the first account that can reach both the data and PostgreSQL's programs."""
    if os.geteuid() != 0 and _has_name(os.geteuid()):
        return Account(os.geteuid())
    for account in _candidate_accounts(home):
        with suppress(subprocess.SubprocessError):
            trial: list[str | Path] = ["/bin/sh", "-c", 'cd "$0" && "$1" --version', home, postgres]
            subprocess.run(trial, preexec_fn=account.enter, capture_output=True, check=True)
            return account
    raise SetupError(
        "it needs an ordinary, named account, and this system lets us switch to none that can reach the data; "
        "run as an ordinary user, or set STACKROOM_DATABASE_URL"
    )


def _candidate_accounts(home: Path) -> Iterator[Account]:
    """Yield the accounts to try when PostgreSQL cannot run as the present user, the best first."""
    folder = home.stat()
    # Under sudo the cluster stays its owner's, who can then go on using it.
    has_other_owner = folder.st_uid != os.geteuid()
    uid, gid = (folder.st_uid, folder.st_gid) if has_other_owner else (NOBODY, NOBODY)
    if has_other_owner:
        yield Account(uid, partial(_become, uid, gid))
    if sys.platform == "linux":
        if not has_other_owner:
            yield Account(os.geteuid(), _appear_as_nobody)
        # The first only lets the server read, but a container usually has just the second.
        for capability in (CAP_DAC_READ_SEARCH, CAP_DAC_OVERRIDE):
            yield Account(uid, partial(_become_with, capability, uid, gid))


def _has_name(uid: int) -> bool:
    """Say whether the system has a name for the user. initdb refuses a user without one."""
    try:
        pwd.getpwuid(uid)
    except KeyError:
        return False
    return True


def _appear_as_nobody() -> None:
    """Enter a user namespace as `nobody`: the same user to the file system, but without root's capabilities."""
    uid, gid = os.geteuid(), os.getegid()
    _libc("unshare", CLONE_NEWUSER)
    for name, text in (("setgroups", "deny"), ("uid_map", f"{NOBODY} {uid} 1"), ("gid_map", f"{NOBODY} {gid} 1")):
        Path("/proc/self", name).write_text(text)


def _become(uid: int, gid: int) -> None:
    os.setgroups([])
    os.setgid(gid)
    os.setuid(uid)


def _become_with(capability: int, uid: int, gid: int) -> None:
    """Switch to the user, and keep one capability."""
    # Keeps capabilities across setuid(), and has access() honour them, by which PostgreSQL finds its own programs.
    _libc("prctl", PR_SET_SECUREBITS, SECBIT_NO_SETUID_FIXUP, 0, 0, 0)
    _become(uid, gid)
    header = (ctypes.c_uint32 * 2)(CAPABILITY_VERSION_3, 0)
    effective_permitted_inheritable = (ctypes.c_uint32 * 6)(*[1 << capability] * 3)
    _libc("capset", ctypes.addressof(header), ctypes.addressof(effective_permitted_inheritable))
    _libc("prctl", PR_CAP_AMBIENT, PR_CAP_AMBIENT_RAISE, capability, 0, 0)


def _libc(function: str, *arguments: int) -> None:
    if ctypes.CDLL(None, use_errno=True)[function](*map(ctypes.c_ulong, arguments)) != 0:
        raise OSError(ctypes.get_errno(), f"{function} failed")
