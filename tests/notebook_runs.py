"""Run notebooks. As a script, which ``make notebooks`` calls, it stores their outputs."""

import re
import sys

import nbformat
from nbclient import NotebookClient

PROGRESS = re.compile(r"\[\d+ s\] [^\r\n]*")  # which any call may show on a busy machine
# What Sage itself is warned of: by matplotlib for the legends of SageMath 10.9, and by Python for the roots of 9.5.
SAGE_NOISE = re.compile(r"findfont: .*|.*non-integer arguments to randrange.*\n.*")
WIDGET = "application/vnd.jupyter.widget-view+json"


def is_transient(output):
    """Whether this is a line of progress, noise from Sage, or a slider, which is dead without its kernel."""
    if output.get("name") == "stderr":
        return not SAGE_NOISE.sub("", PROGRESS.sub("", output.text)).strip()
    return WIDGET in output.get("data", {})


def executed(notebook, kernel):
    client = NotebookClient(notebook, kernel_name=kernel, timeout=300, store_widget_state=False, record_timing=False)
    # nbclient can hang when it imitates widgets. Without that, what sliders show at first is an ordinary output.
    client.comm_open_handlers.clear()
    for cell in client.execute().cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if not is_transient(output)]
    return notebook


if __name__ == "__main__":
    for path in sys.argv[1:]:
        nbformat.write(executed(nbformat.read(path, 4), "sagemath"), path)
