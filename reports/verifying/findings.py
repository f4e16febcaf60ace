"""What a check finds: plain data, the same on the page and in JSON."""

from dataclasses import dataclass, field


class VerificationError(Exception):
    """The check cannot go on. The message gives the reason."""


@dataclass(frozen=True)
class Signer:
    subject: str
    issuer: str
    fingerprint: str
    is_self_signed: bool
    sealed_at: str
    """In ISO 8601, by the signer's own clock."""
    trusted: bool | None
    """None when no certificate was required."""


@dataclass
class BudgetFinding:
    name: str
    statements: dict[str, str] = field(default_factory=dict)
    """Of each output, as computed again."""
    same_versions: bool | None = None
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass
class Findings:
    signer: Signer | None = None
    """Set only when the seal is intact and covers the whole file."""
    budgets: list[BudgetFinding] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def reasons(self) -> list[str]:
        return [*self.faults, *(f"{budget.name}: {fault}" for budget in self.budgets for fault in budget.faults)]

    @property
    def holds(self) -> bool:
        return bool(self.signer and self.budgets) and not self.reasons
