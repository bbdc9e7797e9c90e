import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def reference_data():
    """The folder with other publishers' `data/` and the `reference/` cases, which are not ours to ship."""
    folder = os.environ.get("GASCAP_TEST_DATA")
    if not folder:
        pytest.skip("set GASCAP_TEST_DATA to the folder with the real load histories and GasLib files")
    return Path(folder)
