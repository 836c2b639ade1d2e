import os
import sys

import pandas as pd
import pytest
from samples import RATES, log

import lagpsa as lp
from lagpsa import paper
from lagpsa.cli import main

STAFF = ["staff", "calls.csv", "--service-time", "30min", "--target", "0.1"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    log().to_csv("calls.csv", index=False)
    return tmp_path


def test_reproduce_writes_both_tables_and_figures(folder, capsys):
    assert main(["reproduce", "new/out"]) == 0
    out = folder / "new" / "out"
    assert sorted(os.listdir(out)) == ["figure1.png", "figure2.png", "table1.csv", "table2.csv"]
    pd.testing.assert_frame_equal(pd.read_csv(out / "table1.csv"), paper.table1())
    assert (out / "figure2.png").read_bytes().startswith(b"\x89PNG")
    assert "143 of 144" in capsys.readouterr().out


def test_staff_reports_what_it_read_and_writes_the_plan(folder, capsys):
    assert main([*STAFF, "--shift", "8h", "--csv", "plan.csv", "--plot", "plan.svg"]) == 0
    out, err = capsys.readouterr()
    for fact in ("one row per arrival", "'time'", "2024-01-08 00:00 to 2024-01-15", "Lagged PSA"):
        assert fact in out
    assert f"arrivals  {len(log())}\n" in out
    assert err == ""
    plan, day = pd.read_csv("plan.csv"), lp.StepRates(RATES)
    assert tuple(plan.servers_exact) == lp.staff_by_interval(day, 2, 0.1, 3)
    peak = lp.solve(lp.Queue(day, 2, plan.servers_exact)).peak().value
    assert plan.delay_exact.max() == pytest.approx(peak, abs=2e-6)
    assert "<svg" in (folder / "plan.svg").read_text()


def test_a_week_shows_progress_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main([*STAFF, "--period", "week", "--shift", "12", "--target", "10%"]) == 0
    out, err = capsys.readouterr()
    assert "Sun 12:00" in out
    assert "] 13/14" in err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "required"),
        (STAFF[:2], "--service-time"),
        ([*STAFF, "--service-time", "58"], "58min"),
        ([*STAFF, "--target", "10"], "target is 10"),
        ([*STAFF, "--shift", "5h"], "do not fill"),
        ([*STAFF, "--time", "when"], "No column is named 'when'"),
        ([*STAFF, "--period", "336"], "use --period 24"),
        ([*STAFF, "--csv", "./calls.csv"], "the input file"),
        ([*STAFF, "--csv", "a.png", "--plot", "a.png"], "already an output"),
        ([*STAFF, "--csv", "nowhere/plan.csv"], "does not exist"),
        ([*STAFF, "--csv", "plan.csv", "--plot", "plan.txt"], ".png"),
        ([*STAFF, "--csv", "plan.csv", "--service-time", "1000000d"], "limit"),
        (["staff", "none.csv", *STAFF[2:]], "none.csv: No such file"),
        (["reproduce", "calls.csv"], "is a file"),
    ],
)
def test_a_mistake_is_one_line_and_changes_nothing(folder, capsys, arguments, message):
    before = (folder / "calls.csv").read_bytes()
    with pytest.raises(SystemExit) as stop:
        sys.exit(main(arguments))
    assert stop.value.code
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert os.listdir(folder) == ["calls.csv"]
    assert (folder / "calls.csv").read_bytes() == before


@pytest.mark.parametrize("link", [os.link, os.symlink])
def test_the_input_is_safe_behind_a_link(capsys, link):
    link("calls.csv", "other.csv")
    assert main([*STAFF, "--csv", "other.csv"]) == 1
    assert "the input file" in capsys.readouterr().err


def test_a_full_disk_leaves_the_old_plan(folder, monkeypatch, capsys):
    (folder / "plan.csv").write_text("old")
    write = type(folder).write_bytes

    def fail_on_image(path, data):
        write(path, data[:10])
        if data.startswith(b"\x89PNG"):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(type(folder), "write_bytes", fail_on_image)
    assert main([*STAFF, "--csv", "plan.csv", "--plot", "plan.png"]) == 1
    assert "plan.png: No space" in capsys.readouterr().err
    assert sorted(os.listdir(folder)) == ["calls.csv", "plan.csv"]
    assert (folder / "plan.csv").read_text() == "old"


def test_errors_name_flags_not_arguments(folder, capsys):
    (folder / "calls.csv").write_text("time\n03/04/2024 10:00\n")
    assert main(STAFF) == 1
    assert "--day-first or --month-first" in capsys.readouterr().err
