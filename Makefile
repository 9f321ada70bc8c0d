PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
MAVEN = mvn --batch-mode --quiet --file plugin/procedures/pom.xml
BIOME = cd plugin/qmotif/sinks/cases/script && npx --yes @biomejs/biome@2.6.11
DOCKERFILE_LINT = npx --yes dockerfile-utils@0.16.3 lint
# A file's tests share their fixtures. tests/conftest.py puts the files in order.
BY_FILE = --numprocesses 2 --dist loadfile --no-loadscope-reorder
NEWEST_NEO4J = 2026.08.1

.PHONY: install demo stop test test-fast test-newest test-lowest lint format generate model bench

install: $(VENV)/has-plot

demo: install
	$(BIN)/qmotif demo $(ARGS)

stop: install
	$(BIN)/qmotif neo4j stop $(ARGS)

# Compiled first, or each process of the tests would compile the same kernels.
test: $(VENV)/has-dev
	$(BIN)/qmotif compile
	$(BIN)/pytest $(BY_FILE) $(ARGS)

test-fast: $(VENV)/has-dev
	$(BIN)/pytest --numprocesses 2 --dist worksteal -m 'not slow' $(ARGS)

# Needs Java 21 or later, by JAVA_HOME if it is not the default.
test-newest:
	QMOTIF_TEST_NEO4J=$(NEWEST_NEO4J) $(MAKE) test

# The oldest versions that pyproject.toml allows, in an environment of its own.
test-lowest: $(VENV)/has-dev
	$(BIN)/python -m tests.lowest > $(VENV)/lowest.txt
	$(PYTHON) -m venv $(VENV)/lowest
	$(VENV)/lowest/bin/pip install --quiet --prefer-binary --constraint $(VENV)/lowest.txt --editable '.[dev]'
	$(VENV)/lowest/bin/qmotif compile
	$(VENV)/lowest/bin/pytest $(BY_FILE) $(ARGS)

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIOME) check --error-on-warnings
	$(DOCKERFILE_LINT) docker/Dockerfile
	$(MAVEN) spotless:check compile pmd:check

format: $(VENV)/has-dev
	$(BIN)/ruff format .
	$(BIOME) check --write
	$(MAVEN) spotless:apply

generate: $(VENV)/has-dev
	$(BIN)/python -m docs.generate
	$(BIN)/python -m docs.notebook

model: $(VENV)/has-dev
	$(BIN)/python -m teaching
	$(BIN)/python -m docs.pictures

bench: $(VENV)/has-dev $(VENV)/has-bench
	$(BIN)/python -m benchmarks $(ARGS)

$(VENV)/has-%: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "qmotif needs Python 3.11 or later. Name one with: make PYTHON=python3.11")'
	test -d $(VENV) || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[$*]'
	touch $@
