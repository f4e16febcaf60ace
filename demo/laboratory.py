"""The demonstration laboratory and its people."""

import secrets
import time
from dataclasses import dataclass

from labuncert.accounts import services
from labuncert.accounts.models import Laboratory, Role, User
from labuncert.jobs.models import Job

_USERNAMES = {
    Role.TECHNICIAN: "technician",
    Role.QUALITY_MANAGER: "manager",
    Role.AUDITOR: "auditor",
    Role.ADMINISTRATOR: "administrator",
}
_PATIENCE_SECONDS = 600


class DemonstrationError(Exception):
    pass


@dataclass(frozen=True)
class Login:
    user: User
    password: str


@dataclass(frozen=True)
class Demonstration:
    laboratory: Laboratory
    logins: dict[Role, Login]

    @property
    def technician(self) -> User:
        return self.logins[Role.TECHNICIAN].user

    @property
    def manager(self) -> User:
        return self.logins[Role.QUALITY_MANAGER].user

    @property
    def manager_password(self) -> str:
        return self.logins[Role.QUALITY_MANAGER].password


def _password() -> str:
    """Easy to type: no capitals, and no letters that look like digits."""
    return "-".join("".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(4)) for _ in range(3))


def create_demonstration() -> Demonstration:
    passwords = {role: _password() for role in _USERNAMES}
    administrator = services.set_up_installation(
        username=_USERNAMES[Role.ADMINISTRATOR],
        name="Demonstration administrator",
        password=passwords[Role.ADMINISTRATOR],
        laboratory_name="Demonstration Laboratory",
        address="Building materials and metrology",
        is_demonstration=True,
    )
    laboratory = Laboratory.objects.get()
    users = {
        role: services.add_person(
            actor=administrator,
            laboratory=laboratory,
            username=username,
            name=f"Demonstration {role.label.lower()}",
            password=passwords[role],
            roles=[role],
        )
        for role, username in _USERNAMES.items()
        if role != Role.ADMINISTRATOR
    } | {Role.ADMINISTRATOR: administrator}
    return Demonstration(laboratory, {role: Login(user, passwords[role]) for role, user in users.items()})


def reopen_demonstration(laboratory: Laboratory) -> Demonstration:
    """Passwords are stored hashed, so each start gives new ones."""
    logins = {role: Login(User.objects.get(username=username), _password()) for role, username in _USERNAMES.items()}
    for login in logins.values():
        login.user.set_password(login.password)
        login.user.save()
    return Demonstration(laboratory, logins)


def wait_for_jobs() -> None:
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while Job.objects.filter(status__in=(Job.Status.QUEUED, Job.Status.RUNNING)).exists():
        if time.monotonic() > deadline:
            raise DemonstrationError(
                "No worker finished the jobs. With REDIS_URL set, a Celery worker must be running."
            )
        time.sleep(0.05)
