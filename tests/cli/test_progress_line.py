import sys

from eccsim.cli.progress_line import ProgressLine


def follow(seconds):
    now = 0
    with ProgressLine(lambda: now) as line:
        for now in range(seconds):
            if line.is_due():
                line.show(f"at {now}", now / 100)


def test_a_log_gets_ever_fewer_lines(capsys):
    follow(30)
    lines = capsys.readouterr().err.splitlines()
    assert [line.split(",")[0] for line in lines] == [f"at {second}" for second in (2, 4, 6, 9, 14, 21)]
    assert "1m38s left" in lines[0]


def test_a_terminal_is_left_clean(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    follow(3)
    _, first, second, blank, last = capsys.readouterr().err.split("\r")
    assert (first[:4], second[:4], blank.strip(" "), last) == ("at 1", "at 2", "", "")
    assert len(blank) >= len(first)
