import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gascap_cli.files.csv_out import csv_text, unguard
from gascap_cli.files.json_out import json_text
from gascap_cli.files.names import run_name, safe_name


def cells(text):
    return list(csv.reader(io.StringIO(text, newline="")))


@pytest.mark.parametrize("name", ["=A1", "+cmd", "-x", "@SUM(1)", " =A1", "\t1", "-1+2"])
def test_a_formula_is_written_as_text(name):
    assert cells(csv_text([name], [[name]])) == [[f"'{name}"], [f"'{name}"]]


def test_numbers_and_ordinary_names_are_left_alone():
    row = ["Köln", "'t Zand", "-1.5", -2.5, np.float64(0.1), -0.0, 3, None, float("nan")]
    assert csv_text(["a"], [row]) == "a\nKöln,'t Zand,-1.5,-2.5,0.1,0.0,3,,\n"


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.text("'=+-@ \t\r\n\",a1ö", max_size=5))
def test_any_text_comes_back(name):
    assert [unguard(cell) for cell in cells(csv_text(["a", "b"], [[name, "x"]]))[1]] == [name, "x"]


def test_json_is_strict():
    document = {"a": np.array([[1.5, np.nan]]), "b": (np.float64("inf"), Path("x")), "c": {}, "ö": np.True_}
    assert json.loads(json_text(document)) == {"a": [[1.5, None]], "b": [None, "x"], "c": {}, "ö": True}


@pytest.mark.parametrize(
    ("path", "name"),
    [
        ("a/grid.v2.yaml", "grid.v2"),
        ("a/scenario.yaml", "a"),
        ("b/resolved.yaml", "b"),
        ("...yaml", "result"),
    ],
)
def test_default_folder_name(path, name):
    assert run_name(Path(path)) == name


@pytest.mark.parametrize(
    ("name", "safe"), [("../x", "x"), ("a/b\\c:\n", "a_b_c"), ("..", "_"), ("Köln", "Köln")]
)
def test_a_name_cannot_leave_its_folder(name, safe):
    assert safe_name(name) == safe
