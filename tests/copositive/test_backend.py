"""A session that starts in a checkout imports the package from there, where no kernel has been built."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sage_cpfactor.copositive import backend

PACKAGE = Path(backend.__file__).parents[1]


@pytest.fixture
def checkout(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / PACKAGE.name, ignore=shutil.ignore_patterns("*.so", "*.c"))
    return tmp_path


def started_in(folder):
    code = "from sage_cpfactor.copositive import backend; print(backend.__file__, backend.kernel is not None)"
    environment = os.environ | {"PYTHONPATH": str(PACKAGE.parent)}
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.stdout.startswith(str(folder))
    return done.stdout.split()[-1], done.stderr


def test_a_checkout_uses_the_kernel_of_an_installed_copy(checkout):
    assert started_in(checkout) == ("True", "")


def test_the_kernel_of_another_version_is_not_used_and_no_compiler_is_blamed(checkout):
    with open(checkout / PACKAGE.name / "copositive/_tree.pxi", "a") as source:
        source.write("# a change\n")
    has_kernel, warning = started_in(checkout)
    assert has_kernel == "False" and f"hides another version in {PACKAGE}" in warning and "compiler" not in warning
