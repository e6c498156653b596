import errno
import multiprocessing
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from segnet.errors import SegnetError
from segnet.io import Outputs, Recording, atomic_write, fingerprint


def write(path, content, made_from="one", overwrite=False):
    with Outputs(overwrite).write(path, made_from) as file:
        file.write(content)


def tree(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_result_is_done_until_what_it_was_made_from_changes(tmp_path):
    path = tmp_path / "new" / ("long" * 60 + ".TextGrid")
    assert not Outputs().is_done(path, "one")
    write(path, b"first")
    assert Outputs().is_done(path, "one")
    assert not Outputs().is_done(path, "two")
    assert not Outputs(overwrite=True).is_done(path, "one")
    write(path, b"second", "two")
    assert Outputs().is_done(path, "two")
    assert not Outputs().is_done(path, "one")
    path.parent.rename(tmp_path / "moved")
    assert Outputs().is_done(tmp_path / "moved" / path.name, "two")


@pytest.mark.parametrize(("was_ours", "cause"), [(True, "was edited since"), (False, "segnet did not write it")])
def test_other_peoples_work_is_replaced_only_on_request(tmp_path, was_ours, cause):
    path = tmp_path / "a.TextGrid"
    if was_ours:
        write(path, b"machine")
    path.write_bytes(b"by hand")
    for attempt in (lambda: Outputs().is_done(path, "one"), lambda: Outputs().check(path), lambda: write(path, b"new")):
        with pytest.raises(SegnetError, match=rf"a\.TextGrid: .*{cause}.*overwrite=true"):
            attempt()
    assert path.read_bytes() == b"by hand"
    write(path, b"new", overwrite=True)
    assert path.read_bytes() == b"new"
    assert Outputs().is_done(path, "one")


def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path):
    (tmp_path / "a").write_bytes(b"old")
    with pytest.raises(SegnetError, match=r"a: cannot be written \(No space"), atomic_write(tmp_path / "a") as file:
        file.write(b"half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert tree(tmp_path) == {Path("a"): b"old"}


def write_and_die(path, renames):
    """Die at once, with no cleaning up, after so many renames. A first write takes one, and a later one two."""
    replace, done = Path.replace, []

    def replace_or_die(source, target):
        if len(done) == renames:
            os._exit(0)
        done.append(replace(source, target))

    Path.replace = replace_or_die
    write(path, b"second", "two")
    os._exit(0)


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("has_older_result", [False, True])
@pytest.mark.parametrize("renames", [0, 1, 2])
def test_a_run_that_dies_at_any_step_is_finished_by_the_next(tmp_path, renames, has_older_result):
    killed, calm = tmp_path / "killed" / "a", tmp_path / "calm" / "a"
    for path in (killed, calm) if has_older_result else ():
        write(path, b"first")
    process = multiprocessing.get_context("fork").Process(target=write_and_die, args=(killed, renames))
    process.start()
    process.join()
    assert Outputs().is_done(killed, "two") == (renames > has_older_result)
    for path in (killed, calm):
        if not Outputs().is_done(path, "two"):
            write(path, b"second", "two")
    assert tree(killed.parent) == tree(calm.parent)


def test_a_first_record_that_was_cut_short_is_written_again(tmp_path):
    write(tmp_path / "a", b"first")
    whole = tree(tmp_path)
    (tmp_path / "a").unlink()
    [record] = (tmp_path / ".segnet").iterdir()
    record.write_bytes(record.read_bytes()[:20])
    write(tmp_path / "a", b"first")
    assert tree(tmp_path) == whole


def test_writers_of_one_file_take_turns(tmp_path):
    contents = [bytes([number]) * 100_000 for number in range(40)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda content: write(tmp_path / "a", content), contents))
    assert (tmp_path / "a").read_bytes() in contents
    assert Outputs().is_done(tmp_path / "a", "one")
    assert len(tree(tmp_path)) == 2


def test_a_fingerprint_follows_content_segments_and_settings(tmp_path):
    path = tmp_path / "a.wav"
    path.write_bytes(b"one")
    recording = Recording("a", path)
    first = fingerprint(recording, {"a": 1, "b": 2})
    os.utime(path, (0, 0))
    assert fingerprint(recording, {"b": 2, "a": 1}) == first
    assert fingerprint(recording, {"a": 1, "b": 3}) != first
    assert fingerprint(Recording("a", path, start=1), {"a": 1, "b": 2}) != first
    path.write_bytes(b"two")
    assert fingerprint(recording, {"a": 1, "b": 2}) != first


def test_an_array_counts_by_its_values_shape_and_type():
    zeros = np.zeros((2, 3), np.float32)
    others = [zeros + 1, zeros.reshape(3, 2), zeros.astype(np.int32)]
    assert len({fingerprint(each) for each in (zeros, np.asfortranarray(zeros), *others)}) == 4
