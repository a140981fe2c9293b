"""Problem files, in TOML or JSON. docs/problem-files.md describes the format."""

import math
import warnings
from dataclasses import dataclass
from fractions import Fraction
from os import PathLike, fspath
from typing import Any

from boxls.invariants.engine.model import ETA_SHARE, Model
from boxls.invariants.objectives.known import Known
from boxls.invariants.objectives.quadratic import Quadratic
from boxls.problems.document import MAX_VARIABLES, TOO_MANY_VARIABLES, UNDECODED, read_document
from boxls.problems.fields import Fields, spelled
from boxls.problems.formula import Formula
from boxls.problems.objective import KEYS, read_objective
from boxls.reference.arguments import read_setup
from boxls.spec.arithmetic import Number
from boxls.spec.claims import SOUND, select
from boxls.spec.errors import InputError, brief, suggestion
from boxls.spec.parameters import DEFAULT_PARAMETERS, DEFAULT_XTOL
from boxls.spec.setup import Setup

VERSION = 1
_SCALARS = ("gamma", "delta", "theta", "c", "xtol")
_CONSTANTS = ("lipschitz", "gradient_bound", "f_min", "value_error")
_SECTIONS = {
    "objective": KEYS,
    "parameters": ("initial_step", *_SCALARS, "printed_line_13", "maxiter", "maxfev", "x_scale"),
    "check": ("claims", "eta_share", *_CONSTANTS, "coordinate_lipschitz", "solution"),
}
_TOP = ("version", "name", "x0", "lower", "upper", "exact", *_SECTIONS)
_PLACES = {"at the top, before any section": _TOP} | {
    f"in [{section}]": keys for section, keys in _SECTIONS.items()
}
# The defaults as the decimals that they are written as, and not as the floats nearest to those.
_EXACT_DEFAULTS = {
    "gamma": Fraction(repr(DEFAULT_PARAMETERS.gamma)),
    "xtol": Fraction(repr(DEFAULT_XTOL)),
}


@dataclass(frozen=True)
class ProblemFile:
    name: str | None
    objective: Quadratic | Formula | None
    setup: Setup[Any]
    maxiter: int | None
    maxfev: int | None
    known: Known
    claims: tuple[str, ...]  # every sound claim, unless the file lists some
    eta_share: Number


def read_problem(path: str | PathLike[str], *, exact: bool | None = None) -> ProblemFile:
    """Read and validate a problem file. `exact`, if given, overrides the file's arithmetic."""
    document = read_document(path)
    try:
        return _problem(document, exact)
    except InputError as error:
        raise InputError(f"{fspath(path)}: {error}") from error


def _problem(document: dict[str, object], exact: bool | None) -> ProblemFile:
    top = Fields(document)
    if (version := top.count("version", least=1) or VERSION) != VERSION:
        raise InputError(f"version {version} needs a newer boxls: this one reads version {VERSION}")
    _refuse_unknown_keys(document, _TOP)
    stated = top.flag("exact")
    top.exact = stated if exact is None else exact
    objective, parameters, check = (_section(top, name) for name in _SECTIONS)
    setup = _setup(top, parameters)
    size, eta_share = len(setup.x0), check.number("eta_share")
    facts: dict[str, Any] = {key: check.number(key) for key in _CONSTANTS}
    facts |= {key: check.vector(key, size) for key in ("coordinate_lipschitz", "solution")}
    problem = ProblemFile(
        name=top.text("name"),
        objective=read_objective(objective, size) if "objective" in top.entries else None,
        setup=setup,
        maxiter=parameters.budget("maxiter", least=0),
        maxfev=parameters.budget("maxfev", least=1),
        known=Known(**facts),
        claims=_claims(check.entries.get("claims")),
        eta_share=ETA_SHARE if eta_share is None else eta_share,
    )
    if UNDECODED in (problem.name or ""):
        warnings.warn("some bytes of name do not decode: save the file as UTF-8", stacklevel=3)
    if check.entries:
        Model(setup, None, problem.known, problem.eta_share)  # refuses facts out of their ranges
    return problem


def _section(top: Fields, name: str) -> Fields:
    entries = top.entries.get(name, {})
    if not isinstance(entries, dict):
        raise InputError(f"{name} must be a section, [{name}], got {spelled(entries)}")
    _refuse_unknown_keys(entries, _SECTIONS[name], f" in [{name}]")
    return Fields(entries, exact=top.exact)


def _refuse_unknown_keys(
    entries: dict[str, object], keys: tuple[str, ...], where: str = ""
) -> None:
    for key in entries:
        if key not in keys:
            home = next((place for place, known in _PLACES.items() if key in known), None)
            advice = f"it belongs {home}" if home else suggestion(key[:100], keys)
            raise InputError(f"unknown key {brief(key)}{where}: {advice}")


def _setup(top: Fields, parameters: Fields) -> Setup[Any]:
    if "x0" not in top.entries:
        raise InputError("x0 is missing: give the start, such as x0 = [0, 0]")
    x0 = top.numbers(top.entries["x0"], "x0", 1)
    if (size := len(x0)) > MAX_VARIABLES:
        raise InputError(TOO_MANY_VARIABLES)
    lower, upper = (
        top.vector(key, size, null=absent) or [absent] * size
        for key, absent in (("lower", -math.inf), ("upper", math.inf))
    )
    scalars: dict[str, object] = dict(_EXACT_DEFAULTS) if top.exact else {}
    scalars |= {key: parameters.number(key) for key in _SCALARS if key in parameters.entries}
    scale = parameters.entries.get("x_scale")
    is_word = isinstance(scale, str) and scale.isalpha()
    return read_setup(
        x0,
        list(zip(lower, upper, strict=True)),
        initial_step=parameters.vector("initial_step", size),
        x_scale=scale if is_word else parameters.vector("x_scale", size),
        exact=top.exact,
        printed_line_13=parameters.flag("printed_line_13"),
        **scalars,
    )


def _claims(given: object) -> tuple[str, ...]:
    if given is None:
        return SOUND
    if not isinstance(given, list | str):
        raise InputError(f"claims must be a list of ids, got {spelled(given)}")
    return select(given)
