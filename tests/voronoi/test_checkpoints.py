import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import oracles
import pytest

from sage_cpfactor import NeighbourWalker, Undecided, examples
from sage_cpfactor._sage import AA

STORED = Path(__file__).parent.parent / "stored" / "version_1" / "walk.json"
A = oracles.gram([(1, 3, 0), (3, 5, 2)])


def last(A, P, rays):
    return rays[-1]


def test_a_version_1_file_resumes():
    walker = NeighbourWalker.load(STORED)
    assert len(walker.steps()) == 3
    oracles.assert_proves(examples.ten_days(), walker.run(), True)


@pytest.mark.parametrize("pivot", ["lp", "steepest", "random", "breadth_first", last])
def test_saving_after_every_step_changes_nothing(tmp_path, pivot):
    whole, walker = (NeighbourWalker(A, pivot=pivot, seed=7) for _ in range(2))
    whole.run()
    for _ in range(12):
        next(walker, None)
        walker.save(tmp_path / "walk.json")
        walker = NeighbourWalker.load(tmp_path / "walk.json", pivot=pivot if callable(pivot) else None)
    assert walker.run() == whole.run() and walker.steps() == whole.steps()


def test_a_walk_over_a_field_is_saved_when_it_stops(tmp_path):
    root = AA(2).sqrt()
    with pytest.raises(Undecided):
        NeighbourWalker([[2, root], [root, 1]]).run(max_steps=9, checkpoint=tmp_path / "walk.json")
    assert (99, 70) in oracles.tuples(next(NeighbourWalker.load(tmp_path / "walk.json")).N.minimal_vectors())


def test_a_pivot_function_must_be_given_again(tmp_path):
    NeighbourWalker(A, pivot=last).save(tmp_path / "walk.json")
    with pytest.raises(ValueError, match="pass it again"):
        NeighbourWalker.load(tmp_path / "walk.json")


@pytest.mark.parametrize("change", [{"length": "1/1000"}, {"length": "0"}, {"from": 0}, {"ray": [["1"]]}])
def test_a_damaged_step_is_named(tmp_path, change):
    document = json.loads(STORED.read_text())
    document["steps"][1] |= change
    (tmp_path / "walk.json").write_text(json.dumps(document))
    with pytest.raises(ValueError, match="step 2 of the saved walk is damaged"):
        NeighbourWalker.load(tmp_path / "walk.json")


def test_a_killed_process_leaves_a_walk_that_resumes_here(tmp_path):
    """It is killed within its twentieth save, when the new file is written but not yet in place."""
    script = """
import itertools, os, signal
from sage_cpfactor import NeighbourWalker
saves, replace = itertools.count(1), os.replace
os.replace = lambda *paths: os.kill(os.getpid(), signal.SIGKILL) if next(saves) == 20 else replace(*paths)
NeighbourWalker([[400**2, 400], [400, 1]]).run(checkpoint="walk.json", interval=0)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=tmp_path).returncode == -signal.SIGKILL
    walker = NeighbourWalker.load(tmp_path / "walk.json")
    assert len(walker.steps()) == 18
    assert oracles.tuples(walker.run().vectors()) == [(400, 1)] and len(walker.steps()) == 399


@pytest.mark.filterwarnings("error")
def test_a_file_that_is_not_this_walks_checkpoint_is_kept(tmp_path):
    path, further = tmp_path / "walk.json", NeighbourWalker(A)
    next(further), next(further)
    others = [lambda: path.write_text("notes"), lambda: NeighbourWalker([[1]]).save(path), lambda: further.save(path)]
    for k, write in enumerate(others, 1):
        write()
        text = path.read_text()
        with pytest.warns(UserWarning, match=f"kept as walk.json.{k}.kept"):
            assert NeighbourWalker(A).run(checkpoint=path).verify()
        assert (tmp_path / f"walk.json.{k}.kept").read_text() == text
    further.save(path)
    further.run(checkpoint=path)
    NeighbourWalker.load(path).run(checkpoint=path)
    assert len(os.listdir(tmp_path)) == 4
