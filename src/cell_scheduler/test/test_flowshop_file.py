import pytest

from cell_model.errors import InputError
from cell_model.files.table_source import TableSource
from cell_scheduler.flowshop.job_file import Job, read_jobs


def read(tmp_path, text):
    (tmp_path / "jobs.csv").write_text(text)
    return read_jobs(TableSource(tmp_path / "jobs.csv")).jobs


def test_times_may_be_zero_fractions_or_durations(tmp_path):
    jobs = read(tmp_path, "Job;Cobot (s);Worker (s)\n007;0;2,5\nb;1.1h;0:01:30\n")
    assert jobs == (Job("007", 0, 2.5), Job("b", 3960, 90))


def test_a_header_alone_is_no_jobs(tmp_path):
    assert read(tmp_path, "job,cobot,worker\n") == ()


def test_every_problem_is_listed_with_its_line_and_fix(tmp_path):
    rows = [
        ("a,1,2", "is on line 2 already. Rename one."),
        (",1,2", "Give it a name."),
        ("b,-1,2", "cobot: '-1' is negative. Write 0 or more."),
        ("c,1", "worker: is empty. Write the seconds"),
        ("d,nan,2", "Write seconds (90)"),
        ("e,1,1e999", "is not a number. Write one"),
        ("f,1,1e12", "Write 1000000000 s or less."),
        ("g,1,2,5", "has more cells than the header"),
        ("Total,7,9", "looks like a row of totals. Remove it"),
        ('"h,1,2', "Close it on this line"),
    ]
    with pytest.raises(InputError) as caught:
        read(tmp_path, "\n".join(["job,cobot,worker", "a,1,2", *(row for row, _ in rows)]))
    messages = str(caught.value).splitlines()
    for line, (message, (_, fix)) in enumerate(zip(messages, rows, strict=True), start=3):
        assert message.startswith(f"{tmp_path / 'jobs.csv'}:{line}: ")
        assert fix in message
