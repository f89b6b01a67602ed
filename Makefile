BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal
READY := .venv/ready
SOURCE := -m waste_router -p waste_router.engine -p waste_router.processing_algorithms \
          -p waste_router.waste_router_plugin -p waste_router.resources -p scripts -p benchmarks
# flake8-qgis: imports that QGIS does not promise, and code that Qt 6 has dropped.
QT6_RULES := QGS101,QGS102,QGS103,QGS104,QGS106,QGS107,QGS4
export QT_QPA_PLATFORM ?= offscreen

.PHONY: setup demo test test-all test-qgis test-ltr test-windows test-packages test-bounds test-plain package-lists lint zip release install bench reference docs coverage

setup: $(READY)

$(READY): pyproject.toml requirements.txt requirements-command.txt scripts/setup.sh
	sh scripts/setup.sh

demo: $(READY)
	$(BIN)/python scripts/demo.py build/demo

test: lint
	$(PYTEST) tests

test-all: lint
	WASTE_ROUTER_TEST_ALL=1 $(PYTEST) tests

# Needs root and about 4 GB under build/.
test-qgis:
	sh scripts/test_qgis.sh

# These three need micromamba, and keep what they install under build/.
test-ltr: $(READY)
	sh scripts/test_ltr.sh

test-windows: $(READY)
	sh scripts/test_windows.sh

test-packages:
	sh scripts/test_packages.sh

# A wrong index in compiled code then raises an error.
test-bounds: $(READY)
	NUMBA_BOUNDSCHECK=1 $(PYTEST) tests/engine

# As on a version of numba that is not tested: without its private internals.
test-plain: $(READY)
	WASTE_ROUTER_NUMBA_TRICKS=none $(PYTEST) tests/engine

# Follow it with test-packages and test-windows.
package-lists: $(READY)
	$(BIN)/python scripts/write_package_lists.py

# mypy needs the package's folder to bear its name, which a checkout's need not.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/python scripts/check_names.py engine processing_algorithms waste_router_plugin scripts benchmarks tests
	$(BIN)/flake8 --select $(QT6_RULES) processing_algorithms waste_router_plugin scripts benchmarks tests
	links=$$(mktemp -d) && ln -s "$(CURDIR)" $$links/waste_router && ln -s "$(CURDIR)/scripts" "$(CURDIR)/benchmarks" $$links && \
	    cd $$links && "$(CURDIR)/$(BIN)/mypy" --config-file waste_router/pyproject.toml --cache-dir "$(CURDIR)/.mypy_cache" \
	    $(SOURCE); status=$$?; rm -r $$links; exit $$status
	$(BIN)/lint-imports

# The plugin repository also wants CONTACT="--email ADDRESS --repository URL --tracker URL".
zip: $(READY)
	$(BIN)/python scripts/package.py $(CONTACT)

# The zip, the wheel and the manual, in dist/. It takes CONTACT too.
release: $(READY)
	$(BIN)/python scripts/package.py --release $(CONTACT)

# PROFILE=folder chooses another QGIS profile than the default.
install: $(READY)
	$(BIN)/python scripts/package.py --install $(PROFILE)

# Writes the site to manual/. A page that is in no section, or a link that leads nowhere, fails it.
docs: $(READY)
	$(BIN)/mkdocs build

# Of the engine's plain Python, by its own tests. Compiled code and the child's process are not traced.
coverage: $(READY)
	$(PYTEST) --cov=engine --cov-report=term-missing:skip-covered tests/engine

reference: $(READY)
	$(BIN)/python scripts/write_reference.py

# WASTE_ROUTER_DATA must name the data folder. PARTS="classic streets" runs only those parts.
bench: $(READY) .venv-peers/ready
	$(BIN)/python -m benchmarks $(PARTS)

# AILS-II needs Java 21, which Debian 12 lacks.
.venv-peers/ready: benchmarks/peers.txt
	/usr/bin/python3 -m venv .venv-peers
	.venv-peers/bin/pip install --quiet --requirement benchmarks/peers.txt
	micromamba create --yes --quiet --prefix "$(CURDIR)/.venv-peers/java" --channel conda-forge openjdk=21
	touch $@
