# The Python package. Debian 12 has no pyarrow, so its tests and its type check run in Debian sid.

.PHONY: wheel test-python lint-python

wheel: build
	$(PYTHON) python/packaging_backend.py dist

test: test-python
lint: lint-python

# PYTEST passes arguments on, as in PYTEST='-k dask'.
test-python: wheel
	scripts/sid.sh python3 -m pytest python/tests $(PYTEST)

lint-python:
	scripts/sid.sh python3 -m mypy --config-file python/pyproject.toml --cache-dir .mypy_cache/sid
