"""Which column of a table holds what."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from boxls.spec.errors import InputError, brief, suggestion

# Names are compared in lower case, without spaces, brackets, dots, dashes, tildes or underscores.
_SCALARS = {
    "k": "k it itr itn iter iters iteration iterations nit niter #",
    "f": "f fx fk fxk fval fvalue fun func obj objval objective value cost loss fbest bestf",
    "Delta": "delta deltak deltamax δ δk step stepsize steplength maxstep alphamax maxalpha",
}
_VECTORS = {"steps": "alpha alphatilde α step tentative delta δ", "x": "x xk"}
ROLES = (*_SCALARS, *_VECTORS)
_DECORATION = re.compile(r"[\s_.\-~'()\[\]{}\u0303]")
_INDEXED = re.compile(r"(.*[^0-9])([0-9]{1,9})")
_POSITION = re.compile(r"[1-9][0-9]{0,8}")

Choices = Mapping[str, Sequence[str]]  # from a role to the names or positions given for it


@dataclass(frozen=True)
class Columns:
    """The names in a header, and the positions of the columns that have each role."""

    names: tuple[str, ...]
    positions: Mapping[str, tuple[int, ...]]

    @property
    def used(self) -> list[int]:
        """In the order of ROLES."""
        return [position for role in ROLES for position in self.positions[role]]

    def span(self, role: str) -> slice:
        """Where a role lies among the used columns."""
        start = sum(len(self.positions[earlier]) for earlier in ROLES[: ROLES.index(role)])
        return slice(start, start + len(self.positions[role]))

    def named(self, role: str) -> list[str]:
        return [self.names[position] for position in self.positions[role]]


def read_choices(flags: Iterable[str]) -> Choices:
    """From the values of --column, such as "f=loss", "x=u,v" or, to ignore a role, "x="."""
    roles, choices = {role.lower(): role for role in ROLES}, {}
    for flag in flags:
        word, equals, names = flag.partition("=")
        if not equals or (role := roles.get(word.strip().lower())) is None:
            raise InputError(
                f"--column takes ROLE=NAME with a role among {', '.join(ROLES)}, got {brief(flag)}"
            )
        if role in choices:
            raise InputError(f"--column {role} is given twice")
        choices[role] = [name.strip() for name in names.split(",") if name.strip()]
        if role in _SCALARS and len(choices[role]) > 1:
            raise InputError(f"--column {role} takes one name, got {brief(names)}")
    return choices


def by_position(choices: Choices) -> bool:
    """Whether the choices need no header: they include f, and all are numbers."""
    names = [name for chosen in choices.values() for name in chosen]
    return bool(choices.get("f")) and all(map(_POSITION.fullmatch, names))


def recognised(names: Sequence[str], choices: Choices) -> int:
    """How many roles these names seem to fill. It tells a header from a title."""
    keys = {_key(name) for name in names}
    stems = {match[1] for key in keys if (match := _INDEXED.fullmatch(key))}
    usual = {role: words.split() for role, words in (_SCALARS | _VECTORS).items()}
    wanted = {role: [*usual[role], *map(_key, choices.get(role, ()))] for role in ROLES}
    return sum(not (keys if role in _SCALARS else stems).isdisjoint(wanted[role]) for role in ROLES)


def find_columns(names: Sequence[str], choices: Choices) -> Columns:
    found = {role: _chosen(role, names, chosen) for role, chosen in choices.items()}
    taken = [position for positions in found.values() for position in positions]
    if len(set(taken)) < len(taken):
        raise InputError("--column gives one column two roles")
    keys = {i: _key(name) for i, name in enumerate(names) if i not in taken}
    for role, words in _SCALARS.items():
        if role not in found:
            found[role] = _single(role, names, keys, words.split())
    for role, words in _VECTORS.items():
        if role not in found:
            found[role] = _vector(role, names, keys, words.split())
    # Without a number, x is the only coordinate and alpha the only step.
    if not found["x"] and "x" not in choices:
        found["x"] = _single("x", names, keys, _VECTORS["x"].split())
    if not found["Delta"] and not found["steps"] and "Delta" not in choices:
        found["Delta"] = _single("Delta", names, keys, ["alpha", "α"])
    among = f"among {brief(', '.join(names), 100)}"
    if not found["f"]:
        raise InputError(f"no column for f {among}: name it with --column f=NAME")
    if not found["Delta"] and not found["steps"]:
        raise InputError(
            f"no column for Δ or the tentative steps {among}: "
            "name one with --column Delta=NAME or --column steps=NAME"
        )
    if found["x"] and found["steps"] and len(found["x"]) != len(found["steps"]):
        raise InputError(
            f"{len(found['x'])} columns of x but {len(found['steps'])} of tentative steps: "
            "leave the partial set out with --column x= or --column steps="
        )
    return Columns(tuple(names), found)


def _key(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).replace("∆", "δ")
    return _DECORATION.sub("", plain.casefold())


def _only(role: str, names: Sequence[str], positions: Sequence[int]) -> tuple[int, ...]:
    if len(positions) > 1:
        first, second = (f"{brief(names[i])} (column {i + 1})" for i in positions[:2])
        raise InputError(f"{first} or {second} could be {role}: choose with --column {role}=NAME")
    return tuple(positions)


def _single(
    role: str, names: Sequence[str], keys: Mapping[int, str], words: Sequence[str]
) -> tuple[int, ...]:
    return _only(role, names, [i for i, key in keys.items() if key in words])


def _vector(
    role: str, names: Sequence[str], keys: Mapping[int, str], stems: Sequence[str]
) -> tuple[int, ...]:
    """The columns stem0, stem1, … or stem1, stem2, …, in the order of their numbers."""
    matches = ((i, _INDEXED.fullmatch(key)) for i, key in keys.items())
    found = sorted((m[1], int(m[2]), i) for i, m in matches if m and m[1] in stems)
    if not found:
        return ()
    _only(role, names, list({stem: i for stem, _, i in reversed(found)}.values())[::-1])
    for due, (_, number, i) in enumerate(found, min(found[0][1], 1)):
        if number != due:
            raise InputError(
                f"the columns of {role} have {brief(names[i])} where number {due} is due: "
                f"list them with --column {role}=NAME,NAME or leave them out with --column {role}="
            )
    return tuple(i for _, _, i in found)


def _chosen(role: str, names: Sequence[str], chosen: Sequence[str]) -> tuple[int, ...]:
    """Each is a name as written, a name in any case, a position from 1, or a vector's stem."""
    keys, positions = dict(enumerate(map(_key, names))), list[int]()
    for name in chosen:
        found = _only(role, names, [i for i, other in enumerate(names) if other == name])
        if not found and _POSITION.fullmatch(name) and int(name) <= len(names):
            found = (int(name) - 1,)
        found = found or _single(role, names, keys, [_key(name)])
        if not found and role in _VECTORS:
            found = _vector(role, names, keys, [_key(name)])
        if not found:
            hint = suggestion(name, [other[:30] for other in names[:30]])
            raise InputError(f"no column {brief(name)} for {role}: {hint}")
        positions += found
    return tuple(positions)
