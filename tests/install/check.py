"""Install the committed package in new environments outside the checkout, and decide the ten-day matrix in each.

    make test-install

This takes a few minutes and about 2 GB at a time, so pytest does not collect it. Its one argument is the Python of
the SageMath that `sage` starts.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VECTORS = ("(3, 5, 8, 8, 2)", "(4, 1, 7, 2, 5)", "(4, 6, 7, 6, 6)")
NO_KERNEL = "without its compiled kernel"
# Run through Sage's preparser, these literals are Sage's Integers, Rationals and RealLiterals.
SAGE_CODE = """\
from sage_cpfactor import *
A = [[41,43,80,56,50], [43,62,89,78,51], [80,89,162,120,93], [56,78,120,104,62], [50,51,93,62,65]]
print(cp_factorization(matrix(A) / 2^3, algorithm="simplex", seed=1, timeout=60.0, max_steps=10^3))
print("literals:", is_completely_positive([[0.1, 1/10], [0.1, 1e-1]]), farey.FareyPath(pi).convergents(2))
"""
LEAN_CODE = """\
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from multiprocessing import get_context
from sage_cpfactor import *
if __name__ == "__main__":
    with ProcessPoolExecutor(1, get_context("spawn")) as workers:
        print(workers.submit(cp_factorization, examples.ten_days()).result())
    print("roots:", is_completely_positive(parse_matrix("[[2, sqrt(2)], [sqrt(2), 1]]")))
    farey.plot_walk([[3, 9], [9, 22]]).save("walk.png")
    print("lean:", find_spec("sage.all") is None)
"""


def run(*command, cwd, check=True, text=None, **variables):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | variables
    done = subprocess.run(command, cwd=cwd, env=environment, input=text, text=True, capture_output=True)
    if check and done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout + done.stderr


def expect(name, output, *phrases, warnings=0):
    if not all(phrase in output for phrase in phrases) or output.count(NO_KERNEL) != warnings:
        sys.exit(f"FAILED {name}:\n{output}")
    print(f"ok     {name}", flush=True)


def install(scratch, requirement, python=sys.executable, options=(), **variables):
    """A new environment with this requirement in it. Returns its folder of commands."""
    environment = scratch / "environment"
    run(python, "-m", "venv", "--clear", *options, environment, cwd=scratch)
    run(environment / "bin/python", "-m", "pip", "install", requirement, cwd=scratch, **variables)
    return environment / "bin"


def main(scratch, sage_python):
    def decide(commands):
        return run(
            commands / "cpfactor", "decide", ROOT / "samples/ten_days.txt", "--algorithm", "simplex", cwd=scratch
        )

    run("git", "clone", ROOT, "source", cwd=scratch)
    run(install(scratch, "build") / "python", "-m", "build", "--outdir", "dist", "source", cwd=scratch)
    (wheel,), (sdist,) = (scratch / "dist").glob("*.whl"), (scratch / "dist").glob("*.tar.gz")

    commands = install(scratch, wheel)
    refusal = run(commands / "python", "-c", "import sage_cpfactor", cwd=scratch, check=False)
    expect("with no Sage, importing says how to get one", refusal, "ImportError", "passagemath")
    proof = ROOT / "tests/stored/version_1/factorization.json"
    expect(
        "with no Sage, the verifier works",
        run(commands / "python", "-m", "cpfactor_verify", proof, cwd=scratch),
        "valid: the matrix is completely positive",
    )

    commands = install(scratch, f"{wheel}[passagemath]")
    expect("wheel", decide(commands), *VECTORS)
    (scratch / "lean.py").write_text(LEAN_CODE)
    output = run(commands / "python", "lean.py", cwd=scratch)
    expect("a script and its worker on the lean extra", output, *VECTORS, "roots: True", "lean: True")
    expect("source distribution", decide(install(scratch, f"{sdist}[passagemath]")), *VECTORS)
    url = ROOT.as_uri().replace("file://", "git+file://localhost")  # an older pip wants a host after "@"
    expect("git URL", decide(install(scratch, f"sage_cpfactor[passagemath] @ {url}")), *VECTORS)
    # From a folder, since pip would reuse a wheel that it had built from the archive.
    commands = install(scratch, f"{scratch / 'source'}[passagemath]", CC="no-such-compiler", CXX="no-such-compiler")
    expect("no C compiler", decide(commands), *VECTORS, warnings=1)

    sage = shutil.which("sage") or sys.exit("FAILED: the last checks need an installed `sage`")
    commands = install(scratch, sdist, sage_python, ["--system-site-packages"])
    (packages,) = commands.parent.glob("lib/*/site-packages")
    (scratch / "script.sage").write_text(SAGE_CODE)
    variables = {"PYTHONPATH": str(packages), "DOT_SAGE": str(scratch / "dot_sage")}
    expected = *VECTORS, "literals: True [3, 22/7]"
    for name, folder in (("at Sage's prompt", scratch), ("at Sage's prompt, inside a clone", scratch / "source")):
        expect(name, run(sage, "-q", text=SAGE_CODE, cwd=folder, **variables), *expected)
    expect("in a .sage script", run(sage, "script.sage", cwd=scratch, **variables), *expected)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), sys.argv[1])
