# `make verify` and `make test` each build their own virtual environment with pip.
PYTHON ?= python3
# `make test VERSIONS=lowest` runs the tests on the lowest versions that pyproject.toml allows.
VERSIONS ?= test
LINKS = $(addprefix boxls/,conformance invariants proofs_check reference spec)

.PHONY: verify test

verify: .venv/ready
	@.venv/bin/boxls verify

test: .venv-test/ready .venv-$(VERSIONS)/ready | $(LINKS)
	.venv-test/bin/ruff check .
	.venv-test/bin/ruff format --check .
	.venv-test/bin/lint-imports --no-logo
	.venv-test/bin/mypy
	.venv-$(VERSIONS)/bin/pytest -q -rfEs -n auto --dist worksteal

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --editable ".[prove]"
	@touch $@

.venv-test/ready: pyproject.toml
	$(PYTHON) -m venv .venv-test
	.venv-test/bin/pip install --quiet --editable ".[dev]"
	@touch $@

.venv-lowest/ready: pyproject.toml
	$(PYTHON) -m venv .venv-lowest
	$(PYTHON) .ci/lowest_versions.py >.venv-lowest/constraints.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/constraints.txt --editable ".[dev]"
	@touch $@

# mypy and import-linter follow these links, which an sdist cannot hold.
$(LINKS):
	ln -s ../$(@F) $@
