"""What flags and a problem file state about a run that was logged elsewhere. Nothing is assumed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from boxls.invariants.engine.model import ETA_SHARE
from boxls.invariants.objectives.known import Known
from boxls.problems.document import read_document
from boxls.problems.problem_file import read_problem
from boxls.spec.arithmetic import Number, show_number, to_float
from boxls.spec.claims import SOUND
from boxls.spec.errors import InputError
from boxls.spec.formats.numerals import parse_number
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup

PARAMETERS, BOUNDS = ("gamma", "delta", "theta", "c"), ("lower", "upper")
# With γ and c next to 0, only a rise of f violates (35), and that does for any γ and c.
_STAND_INS = {"gamma": 1e-60, "delta": 0.5, "theta": 0.5, "c": 1e-60}
Vectors = Mapping[str, tuple[Number, ...]]  # by name; a single entry stands for every coordinate


@dataclass(frozen=True)
class Stated:
    """Points and bounds are in the user's variables, whatever the scale."""

    flags: Vectors
    in_file: Vectors = field(default_factory=dict)
    file: Path | None = None
    objective: object = None
    known: Known | None = None
    claims: tuple[str, ...] = SOUND
    eta_share: Number = ETA_SHARE

    @property
    def numbers(self) -> dict[str, tuple[float, ...]]:
        """All of it in floats. A flag overrides the file."""
        merged = {**self.in_file, **self.flags}
        return {name: tuple(map(to_float, values)) for name, values in merged.items()}

    def require_agreement(self, setup: Setup[Any], name: str) -> None:
        """Refuse whatever contradicts the header of a trace."""
        header = _vectors(setup)
        for source, stated in ((f"{self.file}: ", self.in_file), ("--", self.flags)):
            for key, values in stated.items():
                found = header[key]
                if len(values) != len(found) and (len(values) > 1 or stated is self.in_file):
                    cause = f"has length {len(values)}, but n = {len(found)} in {name}"
                    raise InputError(f"{source}{key} {cause}")
                for i, theirs in enumerate(found):
                    if to_float(ours := values[i % len(values)]) != to_float(theirs):
                        label = f"{source}{key}" + (f"[{i}]" if len(found) > 1 else "")
                        cause = f"the header of {name} has {show_number(theirs)}"
                        raise InputError(f"{label} is {to_float(ours)}, but {cause}")


def read_stated(flags: Mapping[str, str | None], file: Path | None) -> Stated:
    """`flags` has the text, if any, of each of PARAMETERS and BOUNDS."""
    stated = Stated({key: _numbers(key, text) for key, text in flags.items() if text is not None})
    parameters = parameters_of(stated)
    has_no_floor = stated.flags.get("c") == (0,)  # no run of the method, but of many codes
    (replace(parameters, c=1.0) if has_no_floor else parameters).validate()
    if file is None:
        return stated
    problem = read_problem(file)
    # The defaults of a problem file are those of this solver, and say nothing of another.
    section = read_document(file).get("parameters")
    written = {"x0", *BOUNDS, *(section if isinstance(section, dict) else ())}
    return replace(
        stated,
        in_file={key: values for key, values in _vectors(problem.setup).items() if key in written},
        file=file,
        objective=problem.objective,
        known=problem.known,
        claims=problem.claims,
        eta_share=problem.eta_share,
    )


def parameters_of(stated: Stated) -> Parameters[float]:
    """With a stand-in for each that is not stated: withhold whatever depends on one."""
    numbers = stated.numbers
    gamma, delta, theta, c = (numbers.get(key, (_STAND_INS[key],))[0] for key in PARAMETERS)
    return Parameters(gamma, delta, theta, c, numbers.get("printed_line_13") == (1,))


def _numbers(key: str, text: str) -> tuple[Number, ...]:
    words = re.split(r"\s*[,;]\s*|\s+", text.strip("[]() ")) if key in BOUNDS else [text]
    return tuple(parse_number(word, f"--{key}") for word in words)


def _vectors(setup: Setup[Any]) -> Vectors:
    scale, p = setup.scale or (1,) * len(setup.x0), setup.parameters
    points = {"x0": setup.x0, "lower": setup.box.lower, "upper": setup.box.upper}
    return {
        **{key: tuple(v * s for v, s in zip(x, scale, strict=True)) for key, x in points.items()},
        **{key: (getattr(p, key),) for key in PARAMETERS},
        "printed_line_13": (int(p.printed_line_13),),
        "initial_step": setup.initial_step,
        "x_scale": scale,
    }
