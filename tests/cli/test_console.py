"""Progress, under a clock that the test sets."""

from types import SimpleNamespace

import pytest

from lutgen.cli import console
from lutmorph.internal import progress


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(console, "time", clock)
    return clock


def lines_for(reports, clock, capsys):
    with console.session(), progress.stage("working"):
        for seconds, fraction in reports:
            clock.now = seconds
            progress.report(fraction)
    return capsys.readouterr().err.splitlines()


def test_short_work_says_nothing(clock, capsys):
    assert lines_for([(0.1, 0.5), (0.3, 1)], clock, capsys) == []


def test_long_work_gives_a_line_now_and_then(clock, capsys):
    reports = [(0.5, 0.1), (1, 0.2), (2, 0.4), (3, 0.6), (4, 0.7), (6, 0.9)]
    assert lines_for(reports, clock, capsys) == ["working: 60%", "working: 90%"]


def test_a_terminal_gets_a_bar_only_while_nothing_is_printed(clock, capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    with console.session(), progress.stage("working"):
        bar = progress.listener()
        for seconds in 0.3, 0.6, 0.9:
            clock.now = seconds
            progress.report(0.5)
            assert bar.live is None
            console.say("one more file")
        clock.now = 2
        progress.report(0.5)
        assert bar.live is not None


def test_no_line_says_nothing_is_done(clock, capsys):
    assert lines_for([(3, 0), (6, 0.001)], clock, capsys) == []
