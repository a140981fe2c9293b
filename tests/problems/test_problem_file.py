import json
import math
from fractions import Fraction as F

import pytest

from boxls import Known, Quadratic
from boxls.problems.document import MAX_CHARACTERS
from boxls.problems.problem_file import ProblemFile, read_problem
from boxls.reference.arguments import read_setup
from boxls.spec.box import Box
from boxls.spec.claims import SOUND
from boxls.spec.errors import InputError
from boxls.spec.parameters import Parameters
from boxls.spec.setup import Setup
from support.paths import SAVED

SAVED_PROBLEM = ProblemFile(
    name="Saved problem",
    objective=Quadratic([[2, -1], [-1, F(5, 2)]], [1, -3], F(3, 10)),
    setup=Setup(  # in the variables x / (1, 2)
        Box((0, -math.inf), (5, F(5, 2))),
        (F(1, 10), F(19, 8)),
        (1, F(1, 2)),
        Parameters(F(1, 1000), F(1, 3), F(1, 4), F(3, 4), printed_line_13=True),
        F(1, 10**4),
        (1, 2),
    ),
    maxiter=100,
    maxfev=1000,
    known=Known(
        lipschitz=4,
        coordinate_lipschitz=[2, F(5, 2)],
        gradient_bound=100,
        f_min=-10,
        solution=[F(1, 8), F(5, 4)],
        value_error=0,
    ),
    claims=("lemma-1", "theorem-2"),
    eta_share=F(1, 4),
)


@pytest.fixture
def read(tmp_path):
    def read(content, name="problem", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_problem(path, **options)

    return read


@pytest.mark.parametrize("name", ["problem-v1.toml", "problem-v1.json"])
def test_version_1_still_opens(name):
    assert read_problem(SAVED / name) == SAVED_PROBLEM


@pytest.mark.parametrize("name", ["problem-v1.toml", "problem-v1.json"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_how_a_file_was_saved_does_not_matter(read, name, encoding, newline):
    text = (SAVED / name).read_text().strip().replace("\n", newline)
    assert read(text.encode(encoding), "problem.txt") == SAVED_PROBLEM


def test_a_comment_in_a_legacy_code_page_is_harmless(read):
    assert read("# Größe\nx0 = [2]".encode("cp1252")).setup.x0 == (2,)


def test_a_name_in_a_legacy_code_page_is_not_garbled_silently(read):
    with pytest.warns(UserWarning, match="save the file as UTF-8"):
        read('name = "Größe"\nx0 = [2]'.encode("cp1252"))
    with pytest.raises(InputError, match="save the file as UTF-8"):
        read('name = "表"\nx0 = [2]'.encode("cp932"))  # its second byte is a backslash


def test_the_defaults_are_those_of_minimize(read):
    expected = ProblemFile(None, None, read_setup([1, 2]), None, None, Known(), SOUND, F(1, 2))
    assert read("x0 = [1, 2]") == expected
    assert read('{"x0": [1, 2], "lower": null, "objective": null, "name": null}') == expected


def test_decimals_and_defaults_are_exact_in_an_exact_run(read):
    text = "x0 = [0.1]\n[objective]\nA = [[0.1]]"
    exact, rounded = read(text, exact=True), read("exact = true\n" + text, exact=False)
    assert exact.setup.x0 == exact.objective.A[0] == (F(1, 10),)
    assert (exact.setup.parameters.gamma, exact.setup.xtol) == (F(1, 10**6), F(1, 10**8))
    assert rounded.setup.x0 == rounded.objective.A[0] == (0.1,)


def test_a_float_run_keeps_ratios_and_integers_in_the_objective(read):
    problem = read(f'x0 = [-0.0]\n[objective]\nA = [["1/3"]]\nb = {2**53 + 1}')
    assert problem.objective == Quadratic([[F(1, 3)]], [2**53 + 1])
    assert math.copysign(1, problem.setup.x0[0]) == -1


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        (f'"1/{2**1600}"', F(1, 2**1600)),
        ('" −19 / 4 "', F(-19, 4)),
        ('"2.5E-1"', F(1, 4)),
        ("1_000.5", F(2001, 2)),
        ("0x10", 16),
    ],
    ids=["long", "typeset", "quoted", "grouped", "hexadecimal"],
)
def test_spellings_of_a_number(read, typed, value):
    assert read(f"x0 = [{typed}]", exact=True).setup.x0 == (value,)


@pytest.mark.parametrize("word", ['"inf"', '"+Infinity"', "Infinity", "null"])
def test_spellings_of_no_bound(read, word):
    assert read(f'{{"x0": [0, 0], "upper": [{word}, 1]}}').setup.box.upper == (math.inf, 1)


@pytest.mark.parametrize("exact", [False, True])
def test_bands_are_the_diagonals_of_a_symmetric_matrix(read, exact):
    text = 'x0 = [0, 0, 0]\n[objective]\nbands = [[4, 5, 6], -1, ["1/3"]]\nb = 2'
    A = [[4, -1, F(1, 3)], [-1, 5, -1], [F(1, 3), -1, 6]]
    assert read(text, exact=exact).objective == Quadratic(A, [2, 2, 2])


def test_least_squares_is_half_the_squared_residual(read):
    text = "x0 = [0, 0]\n[objective]\nmatrix = [[1, 2], [3, 4], [0, 1]]\ntarget = [1, 0, 0.5]"
    assert read(text).objective([F(1), F(1)]) == (2**2 + 7**2 + F(1, 4)) / 2


def test_x_scale_may_name_the_bounds(read):
    text = 'x0 = [1]\nlower = 0\nupper = 9\n[parameters]\nx_scale = "bounds"'
    assert read(text).setup.scale == (8,)


START = "x0 = [0, 0]\n"
OBJECTIVE, PARAMETERS, CHECK = (
    f"{START}[{name}]\n" for name in ("objective", "parameters", "check")
)
UNRELATED_RATIOS = [f"1/{10**999 + k}" for k in range(30)]
REFUSALS = [
    ("", "the file is empty"),
    ("name = 'a'", "x0 is missing"),
    ("x0 = []", "x0 is empty"),
    ("x0 = [nan]", "x0[0] must be finite"),
    ("x0 = [1e999]", "x0[0] must be finite"),
    ("x0 = [1e99999999999]", "x0[0] has an exponent beyond the limit"),
    ("x0 = [0, true]", "x0[1] must be a number, got true"),
    ("x0 = [[0]]", "x0[0] must be a number, got [0]"),
    ("x0 = [2020-01-01]", "x0[0] must be a number"),
    ('x0 = ["1,5"]', "x0[0] must be a number such as 0.25 or 1/4, got '1,5'"),
    ('x0 = ["1/0"]', "x0[0] divides by zero"),
    ("x0 = [1/2]", "line 1, column 8) in 'x0 = [1/2]'"),
    ('{"x0": [null]}', "x0[0] must be a number, got null"),
    ('{"x0": [0],\n}', "not valid JSON"),
    ('{"x0": [0], "x0": [1]}', "the key 'x0' is given twice"),
    (START + "x0 = [1]", "A key is given twice (at line 2"),
    (START + "version = 2\nnovelty = 1", "version 2 needs a newer boxls"),
    (START + "version = true", "version must be a number, got true"),
    (START + "name = 3", "name must be text"),
    (START + "exact = 1", "exact must be true or false"),
    (START + "lowr = 0", "unknown key 'lowr': did you mean 'lower'?"),
    (START + "gamma = 1", "it belongs in [parameters]"),
    (START + "objective = 'x[0]'", "objective must be a section"),
    (START + "lower = [0]", "lower has length 1, but x0 has length 2"),
    (START + "lower = 1\nupper = [2, 0]", "bounds[1] = (1.0, 0.0) is crossed"),
    (PARAMETERS + "gama = 1", "unknown key 'gama' in [parameters]: did you mean 'gamma'?"),
    (PARAMETERS + "upper = 1", "it belongs at the top"),
    (PARAMETERS + "theta = 1", "theta must be in (0, 1)"),
    (PARAMETERS + "maxfev = 1.5", "maxfev must be a whole number of at least 1, got 1.5"),
    (PARAMETERS + "maxiter = -1", "maxiter must be a whole number of at least 0, got -1"),
    (PARAMETERS + "x_scale = 'box'", 'x_scale must be numbers or "bounds"'),
    (OBJECTIVE, "[objective] needs one of A, bands, matrix, formula"),
    (OBJECTIVE + "formula = '1'\nb = 1", "both formula and b"),
    (OBJECTIVE + "formula = 1", "formula must be text"),
    (OBJECTIVE + "formula = 'x[2]'", "formula, character 3: expected an index from 0 to 1"),
    (OBJECTIVE + "A = [[1, 2], [0, 1]]", "A must be symmetric: A[0][1] = 2.0 but A[1][0] = 0.0"),
    (OBJECTIVE + "A = [[1, 2], [2]]", "A[1] has length 1"),
    (OBJECTIVE + "A = [[1, 2]]", "A has 1 rows"),
    (OBJECTIVE + "A = [1, 2]", "A[0] must be a row"),
    (OBJECTIVE + "A = [[1, 0], [0, false]]", "A[1][1] must be a number, got false"),
    (OBJECTIVE + "A = [[1, 0], [0, nan]]", "A must hold finite numbers, got nan"),
    (OBJECTIVE + "bands = [1, 1, 1]", "bands must be a list of 1 to 2 diagonals"),
    (OBJECTIVE + "bands = [1, [1, 1]]", "bands[1] has length 2, but must have 1"),
    (OBJECTIVE + "matrix = [[1, 1]]", "matrix needs a target"),
    (OBJECTIVE + "matrix = [[1, 1]]\ntarget = [1, 2]", "target has length 2"),
    (OBJECTIVE + "matrix = [[1e200, 1]]\ntarget = [1]", "exceed the range of floats"),
    (CHECK + "claims = ['lemma1']", "did you mean 'lemma-1'?"),
    (CHECK + "claims = []", "the list of claims is empty"),
    (CHECK + "claims = 3", "claims must be a list"),
    (CHECK + "eta_share = 0", "eta_share must be in (0, 1)"),
    (CHECK + "lipschitz = -1", "lipschitz must be finite and at least 0"),
    ("x0 = " + "[" * 100_000, "nested deeper than the limit"),
    ('{"x0": ' + "[" * 100_000, "nested deeper than the limit"),
    ("x0 = " + "[" * 20 + "]" * 20, "nested deeper than the limit"),
    ("a" + ".'b c'" * 100_000 + " = 1", "nested deeper than the limit"),
    ("#" * MAX_CHARACTERS + "\n", "longer than the limit of 4,000,000 characters"),
    ("x0 = " + "1" * 5000, "digits must be in decimal, in quotes"),
    ("x0 = 0x" + "f" * 5000, "digits must be in decimal, in quotes"),
    (json.dumps({"x0": [0] * 1001, "objective": {"bands": [1]}}), "above the limit of 1,000"),
    (
        json.dumps({"x0": [0] * 1000, "objective": {"matrix": [[0] * 1000] * 21, "target": 0}}),
        "matrix is too large",
    ),
    (
        json.dumps({"x0": [0] * 30, "objective": {"bands": [UNRELATED_RATIOS]}}),
        "the common denominator of bands is longer than the limit",
    ),
]


@pytest.mark.parametrize(("text", "cause"), REFUSALS, ids=[cause for _, cause in REFUSALS])
def test_a_bad_file_gets_one_line_with_its_name_and_the_cause(read, tmp_path, text, cause):
    with pytest.raises(InputError) as refusal:
        read(text)
    (line,) = str(refusal.value).splitlines()
    assert line.startswith(f"{tmp_path / 'problem'}: ")
    assert cause in line


def test_json_must_hold_an_object(read):
    with pytest.raises(InputError, match="the top level must be an object"):
        read("[1, 2]", "problem.json")
