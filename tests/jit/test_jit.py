import os
import tempfile
import threading

import numpy as np
import pytest

from gascap_cli.jit import compiler, parallel_map, threads
from gascap_cli.jit.lanes import from_blocks, to_blocks


@pytest.fixture
def homeless(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA", "HOME"):
        monkeypatch.setenv(name, str(tmp_path / "file" / "below"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"gascap-{os.getuid()}"


def test_an_account_without_a_home_still_gets_a_cache(homeless):
    assert compiler._cache_folder.__wrapped__().startswith(str(homeless))


def test_a_temporary_folder_that_others_can_write_is_not_used(homeless):
    homeless.mkdir()
    homeless.chmod(0o777)
    assert compiler._cache_folder.__wrapped__() == ""


def test_work_comes_back_in_order_and_an_error_stops_it(monkeypatch):
    monkeypatch.setattr(threads, "_threads", 3)
    meeting = threading.Barrier(3, timeout=30)
    assert parallel_map(lambda item: (meeting.wait(), item)[1], range(9)) == list(range(9))
    with pytest.raises(ZeroDivisionError):
        parallel_map(lambda item: 1 / item, range(-5, 5))


@pytest.mark.parametrize("days", [1, 32, 33])
def test_days_survive_the_block_layout(days):
    values = np.random.default_rng(0).random((days, 3, 2))
    assert np.array_equal(from_blocks(to_blocks(values))[:days], values)
