import ast
import subprocess
import sys
import tomllib
from collections import Counter

import boxls
import boxls.strategies
from boxls.spec.claims import CLAIMS
from support.paths import ROOT

PARTS = ("boxls", "conformance", "invariants", "proofs_check", "reference", "spec")


def test_no_two_classes_share_a_name():
    names = Counter(
        node.name.lstrip("_")
        for part in PARTS
        for path in (ROOT / part).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_every_package_is_in_the_wheel():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {
        ".".join(path.parent.relative_to(ROOT).parts).removeprefix("boxls").strip(".")
        for part in PARTS
        for path in (ROOT / part).rglob("__init__.py")
    }
    assert {f"boxls.{name}".strip(".") for name in found} == set(listed)


def test_importing_boxls_loads_numpy_alone(tmp_path):
    script = (
        "import sys, numpy; before = set(sys.modules); import boxls;"
        "boxls.minimize(boxls.Quadratic([[1]]), [1.0], check=True);"
        "added = {name.split('.')[0] for name in set(sys.modules) - before};"
        "print(added - sys.stdlib_module_names - {'numpy'})"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, cwd=tmp_path, text=True
    )
    assert done.stdout == "{'boxls'}\n"


def test_every_public_name_is_in_the_reference():
    page = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [
        name for name in boxls.__all__ + boxls.strategies.__all__ if f"`{name}" not in page
    ] == []


def test_every_claim_is_stated_in_the_specification():
    method, claims = ((ROOT / "spec" / f"{n}.md").read_text("utf-8") for n in ("method", "claims"))
    for claim in CLAIMS:
        rule = claim.removeprefix("rule-")
        assert f"**{rule}.**" in method if rule != claim else f"| `{claim}` |" in claims, claim


def test_the_command_without_a_subcommand(cli):
    assert (cli().code, cli("nonsense").code, cli("--help").code) == (2, 2, 0)
    assert cli("--version").out.startswith("boxls 0.")
