BIN := .venv/bin
PYTHON ?= python3

# A sourced ROS, or another venv's ROS wheels, must not reach into this one.
unexport PYTHONPATH PYTHONHOME LD_LIBRARY_PATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH
unexport COLCON_PREFIX_PATH RMW_IMPLEMENTATION _ROS_WHEELS_BOOTSTRAP_COMPLETE

.PHONY: setup demo test lint wheel lock

setup:
	@"$(PYTHON)" tools/preflight.py
	@"$(PYTHON)" tools/setup_venv.py

demo: setup
	@$(BIN)/cell demo

test: setup
	$(BIN)/pytest

lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
