PYTHON ?= python3
# The Python that an installed SageMath runs on: by default, the one that `sage` itself runs on.
SAGE_PYTHON ?= $(shell sage -c 'import sys; print(sys.executable)')
# Where `make test-sage` installs this package beside that Sage. Each Sage needs a folder of its own.
SAGE_ENV ?= .venv-sage
# The matrix for `make run`, or the script for `make sage`.
export FILE

BUILD := setup.cfg setup.py pyproject.toml $(wildcard sage_cpfactor/copositive/*.pyx sage_cpfactor/copositive/*.pxi)
IN_VENV := PATH="$$PWD/.venv/bin:$$PATH" exec

.PHONY: run sage test test-sage test-install lint bench lab notebooks clean

run: .venv/installed
	@.venv/bin/cpfactor decide "$${FILE:-samples/ten_days.txt}"

# Sage's prompt with this package imported, or with FILE=x.sage that script.
sage: .venv/installed
ifdef FILE
	@$(IN_VENV) sage -c 'from sage_cpfactor import *; import os; load(os.environ["FILE"])'
else
	@echo 'sage_cpfactor is imported for you. Try cp_factorization(matrix([[2, 1/2], [1/2, 1]])), farey? or examples?'
	@$(IN_VENV) sage --python .venv/bin/sage-ipython -i -c 'from sage_cpfactor import *'
endif

test: .venv/installed
	.venv/bin/python -m pytest -q -n 2 --dist worksteal $(ARGS)

# The tests of this file are about .venv.
test-sage: $(SAGE_ENV)/installed
	$(SAGE_ENV)/bin/python -m pytest -q -n 2 --dist worksteal --ignore tests/test_makefile.py $(ARGS)

test-install:
	$(PYTHON) tests/install/check.py '$(SAGE_PYTHON)'

bench: .venv/installed
	@.venv/bin/python -m pip install --quiet pycoposit || echo 'Going on without pycoposit.'
	@.venv/bin/python -m pip install --quiet pyscipopt || echo 'Going on without SCIP.'
	@.venv/bin/python -m pip install --quiet clarabel || echo 'Going on without Clarabel.'
	@.venv/bin/python -m benchmarks $(ARGS)

lab: .venv/installed
	.venv/bin/python -m pip install --quiet jupyterlab
	$(IN_VENV) jupyter lab notebooks $(ARGS)

# Run the notebooks, and store their outputs.
notebooks: .venv/installed
	$(IN_VENV) python tests/notebook_runs.py notebooks/*.ipynb

lint: .venv/installed
	.venv/bin/ruff check .
	.venv/bin/mypy

clean:
	rm -rf .venv .venv-* build dist *.egg-info sage_cpfactor/copositive/*.so sage_cpfactor/copositive/*.c

.venv/installed: $(BUILD)
	test -d .venv || $(PYTHON) -m venv .venv
	@echo 'Installing Sage and this package into .venv. The first time, that takes some minutes and 5 GB.'
	.venv/bin/python -m pip install --quiet --editable '.[standard,dask,test,lint]'
	.venv/bin/python -m compileall -q sage_cpfactor
	touch $@

$(SAGE_ENV)/installed: $(BUILD)
	@'$(SAGE_PYTHON)' -c 'import sage.all' || { echo 'Put an installed sage on the PATH, or set SAGE_PYTHON to its Python.'; exit 1; }
	test -d $(SAGE_ENV) || '$(SAGE_PYTHON)' -m venv --system-site-packages $(SAGE_ENV)
	$(SAGE_ENV)/bin/python -m pip install --quiet --editable '.[dask,test]'
	touch $@
