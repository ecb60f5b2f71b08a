BIN := .venv/bin
LOWEST := build/lowest

# The first Python that will do. Trying .venv's first keeps an earlier choice.
PYTHON ?= $(shell for python in $(BIN)/python python3 python3.13 python3.12 python3.11 python3.10; do \
	_ROS_WHEELS_BOOTSTRAP_COMPLETE=1 $$python -E tools/preflight.py >/dev/null 2>&1 \
	&& echo $$python && exit; done; echo python3)

# A sourced ROS, or another venv's ROS wheels, must not reach into this one.
ROS_VARIABLES := PYTHONPATH PYTHONHOME LD_LIBRARY_PATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH \
	COLCON_PREFIX_PATH RMW_IMPLEMENTATION _ROS_WHEELS_BOOTSTRAP_COMPLETE
unexport $(ROS_VARIABLES)

.PHONY: setup agvs demo test test-slow test-lowest test-gazebo lint wheel lock

setup:
	@python="$(PYTHON)"; \
	if ! "$$python" -I -c '' >/dev/null 2>&1; then \
		echo "cobot-cell needs CPython 3.10 to 3.13, and $$python does not run as one:" \
			"install one (on Debian or Ubuntu, sudo apt install python3) or name it with PYTHON=." >&2; \
		exit 1; \
	fi; \
	"$$python" tools/preflight.py && "$$python" tools/setup_venv.py

# Siemens' virtual AGVs, without which the tests that drive them are skipped.
agvs:
	npm ci --prefix tests/agv --ignore-scripts --no-audit --no-fund

demo: setup
	@$(BIN)/cell demo

test: setup
	$(BIN)/pytest --numprocesses logical --maxprocesses 4 --dist worksteal

test-slow: setup
	$(BIN)/pytest tests --slow -m slow --numprocesses logical --maxprocesses 4

# The unit tests, on the oldest release of each direct dependency that has a wheel for this Python.
# What those depend on is at its newest, as pip would leave it. empy has no wheel at all.
test-lowest: | $(BIN)/uv
	$(BIN)/uv venv --quiet --clear --python "$(PYTHON)" $(LOWEST)
	@touch $(LOWEST)/COLCON_IGNORE
	$(BIN)/uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--only-binary :all: --no-binary empy --requirements pyproject.toml --all-extras \
		--group interfaces --group unit-tests
	$(BIN)/uv pip install --quiet --python $(LOWEST) --no-deps --no-build-isolation \
		--reinstall-package cobot-cell .
	$(LOWEST)/bin/pytest src --numprocesses logical --maxprocesses 4 --dist worksteal $(ARGS)

# On the ROS that the shell has sourced, and not on .venv.
test-gazebo: ROS := $(foreach name,$(ROS_VARIABLES),$(if $($(name)),$(name)='$($(name))'))
test-gazebo:
	@command -v ros2 >/dev/null && command -v colcon >/dev/null || { \
		echo "make test-gazebo needs ros2 and colcon: source ROS 2 Jazzy as the README says." >&2; \
		exit 1; }
	@env $(ROS) bash -ec 'colcon build; source install/setup.bash; \
		python3 -m pytest --require-stack --slow -m stack tests/stack \
		tests/test_{campaign,commander}.py "$$@"' - $(ARGS)

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

wheel: setup
	$(BIN)/hatchling build --target wheel

# Keeps the locked versions that still fit; `make lock UPGRADE=1` takes the newest.
lock: | $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --group interfaces --group dev $(if $(UPGRADE),--upgrade) \
		--universal --python-version 3.10 --generate-hashes --no-header --no-annotate \
		--quiet --output-file requirements.lock

$(BIN)/uv:
	@$(MAKE) --no-print-directory setup
