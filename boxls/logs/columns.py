"""Which named cells hold what: the roles of the columns, whatever the form of the log."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from boxls.logs.cells import count_steps, entries
from boxls.spec.errors import InputError, brief, suggestion

# Names are compared in lower case, without spaces, brackets, dots, dashes, tildes or underscores.
# A role takes a name of its second group only if the log has none of the first.
_SCALARS = {
    "k": (
        "k it itr itn iter iters iteration iterations nit niter #",
        "ni numiter niters iterno iternum itercount",
    ),
    "f": (
        "f fx fk fxk fval fvalue fun func obj objval objective value cost loss fbest bestf",
        "objf fob fobj fcn fmin fcur fcurr funval objvalue objfun functionvalue objectivevalue "
        "objectivefunction",
    ),
    "Delta": (
        "delta deltak deltamax δ δk step stepsize steplength maxstep alphamax maxalpha",
        "alfamax maxalfa αmax maxα stepmax maxdelta maxstepsize",
    ),
}
_VECTORS = {"steps": "alpha alphatilde α step tentative delta δ alfa alfad", "x": "x xk"}
_BARE_STEPS = "alpha α alfa alphatilde alfad tentative steps alphas tentativesteps"
_MAY_BE_TAKEN = "step stepsize steplength"  # rather than tentative
_MAY_COUNT = "step epoch sweep pass cycle round index row n i t"  # and a column with no name
ROLES = (*_SCALARS, *_VECTORS)
_DECORATION = re.compile(r"[\s_.\-~'()\[\]{}$\\:\u0303]")
_INDEXED = re.compile(r"(.*[^0-9])([0-9]{1,9})")
_POSITION = re.compile(r"[1-9][0-9]{0,8}")
_ROLE_OF = {
    **dict.fromkeys(_BARE_STEPS.split(), "steps"),
    **dict.fromkeys(_VECTORS["x"].split(), "x"),
    **{word: role for role, groups in _SCALARS.items() for word in " ".join(groups).split()},
}

Choices = Mapping[str, Sequence[str]]  # from a role to the names or positions given for it
Sample = Sequence[Sequence[str]]  # the cells of the first rows


@dataclass(frozen=True)
class Columns:
    """The names of a row's cells, and the positions of those that have each role."""

    names: tuple[str, ...]
    positions: Mapping[str, tuple[int, ...]]
    lengths: Mapping[int, int]  # of the vector in a cell, by position, where it is not 1
    rivalry: str | None  # that another column might have one of these roles

    @property
    def used(self) -> list[int]:
        """In the order of ROLES."""
        return [position for role in ROLES for position in self.positions[role]]

    def size(self, role: str) -> int:
        """How many numbers a row has in this role."""
        return sum(self.lengths.get(position, 1) for position in self.positions[role])

    def span(self, role: str) -> slice:
        """Where a role lies among a row's numbers, of which the count k is not one."""
        start = sum(map(self.size, ROLES[1 : ROLES.index(role)]))
        return slice(start, start + self.size(role))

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


def role_of(name: str, choices: Choices) -> str | None:
    """The role that a name suggests, whatever the other names are."""
    key = _key(name)
    indexed = _INDEXED.fullmatch(key)
    stem = indexed[1] if indexed else None
    for role, chosen in choices.items():
        keys = list(map(_key, chosen))
        if key in keys or (role in _VECTORS and stem in keys):
            return role
    return _ROLE_OF.get(key) or next((r for r in _VECTORS if stem in _VECTORS[r].split()), None)


def roles_among(names: Iterable[str], choices: Choices) -> set[str]:
    return {role for name in names if (role := role_of(name, choices))}


def are_enough(roles: set[str]) -> bool:
    """A row needs f, and Δ or the tentative steps."""
    return "f" in roles and not roles.isdisjoint(("Delta", "steps"))


def find_columns(names: Sequence[str], choices: Choices, sample: Sample) -> Columns:
    found = {role: _chosen(role, names, chosen) for role, chosen in choices.items()}
    taken = [position for positions in found.values() for position in positions]
    if len(set(taken)) < len(taken):
        raise InputError("--column gives one column two roles")
    keys = {i: _key(name) for i, name in enumerate(names) if i not in taken}
    counters = [i for i, key in keys.items() if _counts(key, [row[i] for row in sample])]
    keys = {i: key for i, key in keys.items() if i not in counters}
    for role, (first, second) in _SCALARS.items():
        if role not in found:
            found[role] = _single(role, names, keys, first) or _single(role, names, keys, second)
    if not found["k"] and "k" not in choices:
        found["k"] = tuple(counters[-1:])
    for role, stems in _VECTORS.items():
        if role not in found:
            found[role] = _vector(role, names, keys, stems.split())

    def length(i: int) -> int:
        return len(entries(sample[0][i])) if sample else 1

    # Without a number, x or alpha is a vector in one cell, or else the only x or the only step.
    if not found["x"] and "x" not in choices:
        found["x"] = _single("x", names, keys, _VECTORS["x"])
    if not found["steps"] and "steps" not in choices:
        vectors = {i: key for i, key in keys.items() if length(i) > 1}
        found["steps"] = _single("steps", names, vectors, f"{_BARE_STEPS} {_VECTORS['steps']}")
        found["Delta"] = tuple(i for i in found["Delta"] if i not in found["steps"])
    if not found["Delta"] and not found["steps"] and "Delta" not in choices:
        found["Delta"] = _single("Delta", names, keys, _BARE_STEPS)
    lengths = {i: length(i) for role in _VECTORS for i in found[role] if length(i) > 1}
    columns = Columns(tuple(names), found, lengths, _rivalry(names, keys, found))
    _require_enough(columns)
    return columns


def _counts(key: str, cells: list[str]) -> bool:
    """Whether a column numbers the rows, although its name does not say so."""
    if len(cells) < 3 or key not in ("", *_MAY_COUNT.split()):
        return False
    steps = count_steps(cells)
    return steps == {1} or (key == "step" and len(steps) == 1 and min(steps) > 0)


def _rivalry(
    names: Sequence[str], keys: Mapping[int, str], found: Mapping[str, tuple[int, ...]]
) -> str | None:
    unused = keys.keys() - {i for positions in found.values() for i in positions}
    for role, rivals in (("f", ["f"]), ("Delta", ["Delta", "steps"])):
        for i in keys.keys() & found[role]:
            is_vague = role == "f" or keys[i] in _MAY_BE_TAKEN.split()
            rival = next((j for j in sorted(unused) if _ROLE_OF.get(keys[j]) in rivals), None)
            if is_vague and rival is not None:
                return _either(role, names, [i, rival])
    return None


def _require_enough(columns: Columns) -> None:
    among = f"among {brief(', '.join(columns.names), 100)}"
    if not columns.size("f"):
        raise InputError(f"no column for f {among}: name it with --column f=NAME")
    if not columns.size("Delta") and not columns.size("steps"):
        raise InputError(
            f"no column for Δ or the tentative steps {among}: "
            "name one with --column Delta=NAME or --column steps=NAME"
        )
    if 0 != columns.size("x") != columns.size("steps") != 0:
        raise InputError(
            f"{columns.size('x')} columns of x but {columns.size('steps')} of tentative steps: "
            "leave the partial set out with --column x= or --column steps="
        )


@lru_cache(maxsize=1 << 14)
def _key(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name).replace("∆", "δ")
    return _DECORATION.sub("", plain.casefold())


def _either(role: str, names: Sequence[str], positions: Sequence[int]) -> str:
    first, second = (f"{brief(names[i])} (column {i + 1})" for i in positions[:2])
    return f"{first} or {second} could be {role}: choose with --column {role}=NAME"


def _only(role: str, names: Sequence[str], positions: Sequence[int]) -> tuple[int, ...]:
    if len(positions) > 1:
        raise InputError(_either(role, names, positions))
    return tuple(positions)


def _single(
    role: str, names: Sequence[str], keys: Mapping[int, str], words: str
) -> tuple[int, ...]:
    wanted = words.split() or [""]
    return _only(role, names, [i for i, key in keys.items() if key in wanted])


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
        found = found or _single(role, names, keys, _key(name))
        if not found and role in _VECTORS:
            found = _vector(role, names, keys, [_key(name)])
        if not found:
            hint = suggestion(name, [other[:30] for other in names[:30]])
            raise InputError(f"no column {brief(name)} for {role}: {hint}")
        positions += found
    return tuple(positions)
