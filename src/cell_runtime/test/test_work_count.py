import pytest

from cell_runtime.storage.work_count import WorkCount


@pytest.fixture
def file(tmp_path):
    WorkCount(tmp_path / "count.json").keep("a", 2)
    return tmp_path / "count.json"


@pytest.mark.parametrize(
    ("job", "told", "resumed", "start"),
    [("a", 1, True, 2), ("a", 3, True, 3), ("b", 0, True, 0), ("a", 0, False, 0)],
    ids=["ahead of the book", "behind it", "never begun", "the same id from another cell"],
)
def test_a_new_process_goes_on_from_what_the_last_one_kept(file, job, told, resumed, start):
    assert WorkCount(file).start_of(job, told, resumed=resumed) == start


@pytest.mark.parametrize("content", [b"", b"\xff", b"[]", b'{"job": "a"}', None])
def test_without_a_sound_file_the_count_of_a_resumed_job_is_unknown(file, content):
    file.unlink() if content is None else file.write_bytes(content)
    assert WorkCount(file).start_of("a", 1, resumed=True) is None
    assert WorkCount(file).start_of("a", 1, resumed=False) == 1


def test_only_work_done_since_the_job_was_taken_is_new(file):
    count = WorkCount(file)
    new = [list(count.keep(*entry)) for entry in (("a", 4), ("a", 4), ("b", 3), ("b", 4))]
    assert new == [[3, 4], [], [], [4]]
