"""The notebooks run on Sage's kernel. That and Python's show pictures, and can be interrupted."""

import importlib.util
import io
import json
import re
import sys
from base64 import b64decode
from pathlib import Path

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from matplotlib.image import imread
from notebook_runs import executed

NOTEBOOKS = sorted((Path(__file__).parent.parent / "notebooks").glob("*.ipynb"))
MODULES = {"python": "ipykernel_launcher", "sage": "sage.repl.ipython_kernel"}


@pytest.fixture(params=MODULES)
def kernel(request, tmp_path, monkeypatch):
    """The name of a kernel that runs on this very Python."""
    if request.param == "sage" and importlib.util.find_spec("sage.all") is None:
        pytest.skip("the SageMath kernel needs the whole of Sage")
    folder = tmp_path / "kernels" / "under_test"
    folder.mkdir(parents=True)
    command = [sys.executable, "-m", MODULES[request.param], "-f", "{connection_file}"]
    (folder / "kernel.json").write_text(json.dumps({"argv": command, "display_name": "", "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    return folder.name


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def pictures(notebook):
    return [output.data["image/png"] for output in outputs(notebook) if "image/png" in output.get("data", {})]


def complaints(notebook):
    """Errors and warnings. Within a slider's function, an error does not stop the notebook."""
    return [output for output in outputs(notebook) if output.output_type == "error" or output.get("name") == "stderr"]


@pytest.mark.parametrize("kernel", ["sage"], indirect=True)
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_draws_what_it_has_stored(path, kernel):
    stored, fresh = nbformat.read(path, 4), executed(nbformat.read(path, 4), kernel)
    assert stored.metadata.kernelspec.name == "sagemath" and complaints(stored) == complaints(fresh) == []
    assert all(cell.execution_count for cell in stored.cells if cell.cell_type == "code")
    assert len(pictures(fresh)) == len(pictures(stored)) > 0


def test_the_tour_leads_to_every_notebook_and_no_link_is_dead():
    links = {path: set(re.findall(r"\]\((\w+\.ipynb)\)", path.read_text())) for path in NOTEBOOKS}
    names = {path.name for path in NOTEBOOKS}
    assert links[NOTEBOOKS[0]] | {NOTEBOOKS[0].name} == names and set().union(*links.values()) <= names


def test_a_kernel_shows_an_array_of_graphics_with_its_options(kernel):
    cell = nbformat.v4.new_code_cell("from sage_cpfactor import *; NeighbourWalker([[1]]).plot(figsize=(8, 2))")
    (picture,) = pictures(executed(nbformat.v4.new_notebook(cells=[cell]), kernel))
    height, width, _ = imread(io.BytesIO(b64decode(picture))).shape
    assert width / height == pytest.approx(4, rel=0.1)


def test_a_kernel_shows_progress_and_can_be_interrupted(kernel):
    manager, client = start_new_kernel(kernel_name=kernel)
    interrupted = []

    def interrupt_at_the_first_progress(message):
        if "walk: " in message["content"].get("text", "") and not interrupted:
            interrupted.append(manager.interrupt_kernel())

    try:
        code = "from sage_cpfactor import *; w = NeighbourWalker([[10**40, 10**20], [10**20, 1]]); w.run()"
        # By default a kernel aborts the requests that come just after an error.
        reply = client.execute_interactive(
            code, output_hook=interrupt_at_the_first_progress, timeout=120, stop_on_error=False
        )
        assert reply["content"]["ename"] == "KeyboardInterrupt"
        reply = client.execute_interactive(
            "k = len(w.steps()); next(w); assert len(w.steps()) == k + 1 > 1", timeout=60
        )
        assert reply["content"]["status"] == "ok"
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
