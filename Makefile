PYTHON ?= python3
# The Python that an installed SageMath runs on; this one is Debian's.
SAGE_PYTHON ?= /usr/bin/python3
# The matrix for `make run`, or the script for `make sage`.
export FILE

BUILD := setup.cfg setup.py pyproject.toml $(wildcard sage_cpfactor/copositive/*.pyx sage_cpfactor/copositive/*.pxi)

.PHONY: run sage test test-sage test-install lint bench lab notebooks clean

run: .venv/installed
	@.venv/bin/cpfactor decide "$${FILE:-samples/ten_days.txt}"

# Sage's prompt with this package at hand, or with FILE=x.sage that script.
sage: .venv/installed
	@PATH="$$PWD/.venv/bin:$$PATH" exec .venv/bin/python -m sage_cpfactor.cli.prompt $${FILE:+"$$FILE"}

test: .venv/installed
	.venv/bin/python -m pytest -q -n 2

test-sage: .venv-sage/installed
	.venv-sage/bin/python -m pytest -q -n 2

test-install:
	$(PYTHON) tests/install/check.py $(SAGE_PYTHON)

bench: .venv/installed
	@.venv/bin/python -m pip install --quiet pycoposit || echo 'Going on without pycoposit.'
	@.venv/bin/python -m pip install --quiet pyscipopt || echo 'Going on without SCIP.'
	@.venv/bin/python -m benchmarks $(ARGS)

lab: .venv/installed
	.venv/bin/python -m pip install --quiet jupyterlab
	.venv/bin/jupyter lab notebooks

# Run the notebooks, and store their outputs.
notebooks: .venv/installed
	PATH="$$PWD/.venv/bin:$$PATH" jupyter execute --inplace --NbClientApp.log_level=30 --NotebookClient.record_timing=False notebooks/*.ipynb

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/mypy

clean:
	rm -rf .venv .venv-sage build dist *.egg-info sage_cpfactor/copositive/*.so sage_cpfactor/copositive/*.c

.venv/installed: $(BUILD)
	test -d .venv || $(PYTHON) -m venv .venv
	.venv/bin/python -m pip install --quiet --editable '.[passagemath,dask,test,lint]'
	.venv/bin/python -m compileall -q sage_cpfactor
	touch $@

.venv-sage/installed: $(BUILD)
	@$(SAGE_PYTHON) -c 'import sage.all' || { echo 'Install SageMath (apt-get install sagemath python3-venv python3-dev), or set SAGE_PYTHON.'; exit 1; }
	test -d .venv-sage || $(SAGE_PYTHON) -m venv --system-site-packages .venv-sage
	.venv-sage/bin/python -m pip install --quiet --editable '.[test]'
	touch $@
