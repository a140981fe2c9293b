"""Obedience to rules E1 to E3, those of the optional search step in spec/search.md."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from boxls.spec.records import Proposal
from boxls.spec.setup import Setup

# (claim, coordinate, statement, found, expected): counts a check that two numbers are equal.
Equal: TypeAlias = Callable[[str, int | None, str, float, float], None]


class ProposalChecker:
    """No rule here rounds, apart from rule F3's test, which is the same in every implementation."""

    def __init__(self, setup: Setup[float], equal: Equal) -> None:
        self._setup, self._equal = setup, equal
        self._spent = 0  # of the allowance, since the last iteration

    def iteration(self) -> None:
        self._spent = 0

    def proposal(
        self, record: Proposal[float], value: float, steps: Sequence[float], *, in_turn: bool
    ) -> None:
        """`value` is f before it. It is `in_turn` if it follows an iteration or a proposal."""
        equal, setup = self._equal, self._setup
        equal("rule-E1", None, "proposed between two iterations (1 if so) = 1", int(in_turn), 1)
        for i, (x_i, (low, high)) in enumerate(zip(record.x, setup.box.pairs, strict=True)):
            nearest = min(max(x_i, low), high)
            equal("feasibility", i, "the proposal = the nearest point of [l_i, u_i]", x_i, nearest)

        lower = record.value < value
        equal("rule-E2", None, "accepted (1 if so) = it lowers f", int(record.accepted), int(lower))

        beyond = max(0, self._spent + 1 - setup.search_allowance)
        equal("rule-E3", None, "the proposals beyond the allowance = 0", beyond, 0)
        Delta = max(steps)
        if not (lower and value - record.value >= setup.parameters.gamma * (Delta * Delta)):
            self._spent += 1
