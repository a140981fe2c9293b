"""A trace from elsewhere gives a result or a clear error, through `boxls check`."""

import json
import random
from fractions import Fraction

import pytest

import boxls

OBJECTIVE = {"A": [[2, 1], [1, 2]], "b": [-4, -0.5]}
PROBLEM = {"x0": [0, 1], "lower": [0, None], "upper": [1, None], "objective": OBJECTIVE}
ODD_VALUES = [
    *(0, 1, -1, 2, 0.5, -0.0, 5e-324, 1e-200, 1e200, 1.7e308, -1.7e308, 2**63, 10**400),
    *("nan", "inf", "-inf", "0", "-3/2", "1/0", "1/" + "9" * 400, "9" * 400, "", "x"),
    *(None, True, False, [], [1], {}, "exact", "float", "converged", "unbounded", "search"),
]


@pytest.fixture(scope="module")
def traces(tmp_path_factory):
    """The text of one run, in floats and in Fractions."""
    path, texts = tmp_path_factory.mktemp("traces") / "run.jsonl", []
    for x0 in ([0.0, 1.0], [Fraction(0), Fraction(1)]):
        fun, bounds = boxls.Quadratic(**OBJECTIVE), [(0, 1), (None, None)]
        boxls.minimize(fun, x0, bounds, gamma=0.25, maxiter=3, trace=True).trace.save(path)
        texts.append(path.read_text())
    return texts


@pytest.fixture
def check(cli, tmp_path):
    (problem := tmp_path / "problem.json").write_text(
        json.dumps(PROBLEM | {"check": {"solution": [1, -0.25]}})
    )

    def run(text, *flags, encoding="utf-8"):
        (path := tmp_path / "run.jsonl").write_bytes(text.encode(encoding))
        return cli("check", path, "--problem", problem, *flags)

    return run


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_trace_saved_on_windows_reads_as_a_clean_one(check, traces, encoding):
    saved = "\r\n" + traces[0].replace("\n", " \r\n\r\n").rstrip()
    assert check(saved, encoding=encoding) == check(traces[0])
    assert check(traces[0]).code == 0


def test_whole_numbers_may_have_a_point(check, traces):
    lines = [json.dumps(json.loads(line, parse_int=float)) for line in traces[0].splitlines()]
    assert check("\n".join(lines)) == check(traces[0])


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"version":1', '"version":2'), "line 1: boxls-trace version 2"),
        (lambda text: text.partition("\n")[2], "line 1: not a boxls-trace file"),
        (lambda text: text.replace('"i":0', '"i":2', 1), "line 3: i = 2 is out of range"),
        (lambda text: text.replace('"step"', '"stride"', 1), "line 3: Object contains unknown"),
        (lambda text: text.replace("\n", "\n" + "[" * 100_000 + "\n", 1), "line 2: "),
        (lambda text: text[: text.rindex("{")], "cut short: it has no end record"),
        (lambda text: text[:-5], "line 21: "),
        (lambda text: text.replace('"inf"', "Infinity"), "JSON has no NaN or Infinity"),
        (lambda text: "# a run\n" + text, "line 1: not the header of a boxls-trace file"),
        (lambda text: text + text, "a second header"),
    ],
)
def test_a_fault_is_named_with_its_line(check, traces, damage, message):
    done = check(damage(traces[0]))
    assert (done.code, done.out) == (2, "")
    assert message in done.err


def _places(node):
    """Each (container, key) under a JSON value."""
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from _places(node[key])


def damaged(text, rng):
    records = [json.loads(line) for line in text.splitlines()]
    for _ in range(rng.choice([1, 1, 2, 4])):
        at, kind = rng.randrange(len(records)), rng.random()
        if kind < 0.1:
            del records[at : at + rng.randint(1, 4)]
        elif kind < 0.25:
            records.insert(rng.randrange(2, len(records)), dict(records[at]))
        else:
            node, key = rng.choice(list(_places(records[at if kind < 0.85 else 0])))
            node[key] = rng.choice(ODD_VALUES[: 22 if rng.random() < 0.85 else None])
    text = "".join(json.dumps(record) + "\n" for record in records)
    at = rng.randrange(len(text))
    return text if rng.random() < 0.9 else text[:at] + rng.choice('{"\\\0,\n') + text[at + 1 :]


@pytest.mark.parametrize("seed", range(40))
def test_a_damaged_trace_gives_a_result_or_a_clear_error(check, traces, seed):
    rng = random.Random(seed)
    for _ in range(5):
        flags = rng.choice([[], ["--json"], ["--as-printed"]])
        done = check(damaged(rng.choice(traces), rng), *flags)
        assert "unexpected" not in done.err
        assert len(done.err.splitlines()) == (done.code == 2)
        assert done.out or done.code == 2
