"""Progress bars."""

from locmodel.solvers.progress import bar


def test_a_bar_within_another_is_a_note_on_its_line(capsys):
    with bar(2, "Outer", "plans", True) as outer:
        outer.mininterval = 0
        with bar(4, "Inner", "starts", True) as inner:
            inner.update(1)
    with bar(2, "Next", "plans", True):
        pass
    shown = capsys.readouterr().err
    assert "Inner: 25%" in shown and "Next" in shown and "\n" not in shown
