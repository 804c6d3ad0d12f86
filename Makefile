PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: install run run-scaled test test-plain test-package lint faults bench

install: .venv/.installed

.venv/.requirements: requirements.txt
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r requirements.txt
	touch $@

.venv/.installed: .venv/.requirements pyproject.toml setup.py $(wildcard exchange/engine/*.py)
	@echo "Compiling the engine, which takes about a minute."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	@$(BIN)/python -c "from exchange.native import notice; print(notice() or 'The engine is compiled.')"
	touch $@

run: install
	$(BIN)/python manage.py serve --demo --port $(PORT)

# Needs DATABASE_URL, REDIS_URL and STRIKEBOOK_SECRET_KEY: see docs/operations.md.
run-scaled: install
	$(BIN)/python manage.py run_all --port $(PORT)

# Each worker starts servers of its own, and most tests spend their time waiting for them.
test: install
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

test-plain: install
	STRIKEBOOK_ENGINE=plain $(BIN)/python -m pytest tests/engine

# Installs the last commit, as a wheel and from its git URL, in clean environments.
test-package: install
	$(BIN)/python -m pytest tests/packaging/check_installs.py

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

faults: install
	$(BIN)/python -m tests.faults $(ARGS)

bench: install
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks $(ARGS)
