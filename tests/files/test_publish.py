import json
from pathlib import Path

import pytest
from hardship import contents, disk_full_after, read_only

from gascap_cli.errors import InputError
from gascap_cli.files.publish import LEDGER, ensure_writable, publish, written_by_gascap


def names(folder):
    return sorted(path.name for path in folder.iterdir() if path.name != LEDGER)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Path("out")
    publish(folder, {"a.csv": "old a", "b.png": b"old b"}, group="solve")
    publish(folder, {"check.json": "{}"}, group="check")
    (folder / "notes.txt").write_text("mine")
    return folder


def replace_result(folder, text="new a"):
    publish(folder, {"first.txt": "1", "a.csv": text}, group="solve", outdates=["check"])


def test_stale_files_go_and_the_rest_stay(folder):
    publish(folder, {"loads.yaml": "x"}, group="fit")
    replace_result(folder)
    assert names(folder) == ["a.csv", "first.txt", "loads.yaml", "notes.txt"]
    assert (folder / "a.csv").read_text() == "new a"


def test_a_stale_file_that_the_user_edited_is_theirs(folder):
    (folder / "b.png").write_bytes(b"annotated")
    assert not written_by_gascap(folder / "b.png")
    assert written_by_gascap(folder / "a.csv")
    replace_result(folder)
    assert (folder / "b.png").read_bytes() == b"annotated"


def test_an_input_is_neither_overwritten_nor_removed(folder):
    Path("link.csv").symlink_to(folder / "a.csv")
    with pytest.raises(InputError, match="overwrite this input"):
        publish(folder, {"a.csv": "new"}, group="solve", inputs=[Path("link.csv")])
    publish(folder, {"c.csv": "new"}, group="solve", inputs=[folder / "a.csv"])
    assert (folder / "a.csv").read_text() == "old a"
    assert not (folder / "b.png").exists()


@pytest.mark.parametrize("ledger", ["", "[1]", '{"a.csv": 3}', '{"a.csv": [[], {}]}', "\0\xff"])
def test_a_damaged_ledger_removes_nothing(folder, ledger):
    (folder / LEDGER).write_text(ledger)
    publish(folder, {"c.csv": ""}, group="solve", outdates={"check"})
    assert names(folder) == ["a.csv", "b.png", "c.csv", "check.json", "notes.txt"]


def test_the_ledger_reaches_nothing_outside_its_folder(folder):
    Path("outside.csv").write_text("old a")
    entries = json.loads((folder / LEDGER).read_text())
    (folder / LEDGER).write_text(json.dumps({"../outside.csv": entries["a.csv"]}))
    replace_result(folder)
    assert Path("outside.csv").exists()


@pytest.mark.parametrize("after", [False, True])
@pytest.mark.parametrize("error", [KeyboardInterrupt(), PermissionError(13, "Open in another program")])
@pytest.mark.parametrize("step", range(7))  # four files move aside, and three move in
def test_trouble_at_any_rename_leaves_the_old_files(folder, monkeypatch, step, error, after):
    before, rename, calls = contents(folder), Path.replace, []

    def troubled(path, target):
        calls.append(path)
        if len(calls) != step + 1 or after:
            rename(path, target)
        if len(calls) == step + 1:
            raise error

    monkeypatch.setattr(Path, "replace", troubled)
    with pytest.raises((KeyboardInterrupt, InputError)):
        replace_result(folder)
    assert contents(folder) == before


def test_a_full_disk_leaves_the_old_files(folder):
    before = contents(folder)
    with disk_full_after(10_000), pytest.raises(InputError, match="Free some space"):
        replace_result(folder, "x" * 20_000)
    assert contents(folder) == before


def test_a_disk_that_is_full_already_is_found_early(folder):
    with disk_full_after(0), pytest.raises(InputError, match="Free some space"):
        ensure_writable(folder)


def test_a_read_only_folder_is_found_early_and_keeps_its_files(folder):
    before = contents(folder)
    with read_only(folder):
        with pytest.raises(InputError, match="Permission denied"):
            ensure_writable(folder)
        with pytest.raises(InputError, match="Permission denied"):
            replace_result(folder)
    assert contents(folder) == before


def test_a_file_or_folder_in_the_way_is_refused(folder):
    with pytest.raises(InputError, match="leads to a file"):
        ensure_writable(folder / "notes.txt" / "deeper")
    (folder / "first.txt").mkdir()
    with pytest.raises(InputError, match="folder is in the way"):
        replace_result(folder)


def test_the_early_check_creates_nothing(tmp_path):
    ensure_writable(tmp_path / "new" / "deeper", ["a.csv"])
    assert contents(tmp_path) == {}
