from pathlib import Path

import pytest

from sage_cpfactor.cli import main


@pytest.fixture
def run(request, tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder with the ``FILES`` of the test's module. It gives the status and both streams."""
    monkeypatch.chdir(tmp_path)
    for name, text in request.module.FILES.items():
        Path(name).write_text(text)
    return lambda line: (main(line.split()), *capsys.readouterr())
