from gts_core.runs import stamp
from gts_core.version import source_digest


def test_the_stamp_follows_every_edit_but_not_line_endings(tmp_path):
    def digest(name, deep=b"x = 1\ny = 2\n", second=b"z = 3\n"):
        for path, text in {"model/assets/deep.py": deep, "solve/second.py": second}.items():
            (tmp_path / name / path).parent.mkdir(parents=True)
            (tmp_path / name / path).write_bytes(text)
        return source_digest("model", "solve", package=tmp_path / name)

    plain = digest("plain")
    assert digest("windows", b"x = 1\r\ny = 2\r\n", b"z = 3\r\n") == plain
    assert digest("edited", deep=b"x = 1\ny = 3\n") != plain
    assert digest("edited too", second=b"z = 4\n") != plain


def test_the_equations_and_the_solver_are_both_stamped(monkeypatch):
    monkeypatch.setattr(stamp, "source_digest", lambda *folders: set(folders))
    assert stamp.code_stamp() >= {"model", "solve"}
