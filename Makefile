# `make verify` and `make test` each build their own virtual environment with pip.
PYTHON ?= python3

.PHONY: verify test

verify: .venv/ready
	@.venv/bin/boxls verify

test: .venv-test/ready
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/lint-imports --no-logo
	.venv-test/bin/mypy
	.venv-test/bin/pytest -q -n auto --dist worksteal

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --editable .
	@touch $@

.venv-test/ready: pyproject.toml
	$(PYTHON) -m venv .venv-test
	.venv-test/bin/pip install --quiet --editable ".[dev]"
	@touch $@
