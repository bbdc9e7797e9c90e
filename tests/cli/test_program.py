"""The frame around the commands: flags, help, errors and the terminal."""

import io
import os
import subprocess
import sys

import numba
import pytest
from run_cli import gascap

from gascap_cli.cli import main
from gascap_cli.cli.common import Answer
from gascap_cli.cli.levels import parse_level, parse_levels
from gascap_cli.cli.terminal import Terminal
from gascap_cli.errors import Fault, InputError, NumericalError
from gascap_cli.version import __version__


@pytest.fixture
def install(monkeypatch):
    """Makes `body(terminal)` the program's only command, `try`."""

    def install(body):
        def command(terminal: Terminal) -> Answer:
            return body(terminal)

        monkeypatch.setattr(main, "COMMANDS", {"try": command})

    return install


def chatter(terminal):
    terminal.say("answer")
    terminal.note("remark")
    terminal.warn("doubt")
    with terminal.progress() as progress:
        progress("working", 0.5)
    return Answer({"value": float("nan")}, 1)


@pytest.mark.parametrize("name", [*main.COMMANDS, "posterior-check"])
def test_every_command_has_an_example_and_the_shared_flags(name):
    run = gascap(name, "--help")
    assert run.code == 0
    assert f"gascap {name.removeprefix('posterior-')}" in run.out.partition("Example")[2]
    assert all(flag in run.out for flag in ("--json", "--quiet", "--debug"))


def test_version_and_bare_call():
    assert gascap("--version").out == f"gascap {__version__}\n"
    assert gascap().out == gascap("--help").out


def test_help_loads_nothing_heavy():
    heavy = {"numpy", "pandas", "pydantic", "matplotlib", "numba", "scipy", "yaml", "rich"}
    code = (
        f"import sys, gascap_cli.cli.main as m; m.run(['--help']); sys.exit(str({heavy} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr == "set()\n"


def test_shell_completion(monkeypatch):
    monkeypatch.setenv("_GASCAP_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", "gascap sol")
    monkeypatch.setenv("COMP_CWORD", "1")
    run = subprocess.run([sys.executable, "-m", "gascap_cli"], capture_output=True, text=True)
    assert (run.returncode, run.stdout) == (0, "solve\n")


@pytest.mark.parametrize("order", [1, -1])
def test_json_and_quiet_before_or_after_the_command(install, order):
    install(chatter)
    assert vars(gascap("try")) == {"code": 1, "out": "answer\n", "err": "Note: remark\nWarning: doubt\n"}
    assert vars(gascap(*["try", "--quiet"][::order])) == {"code": 1, "out": "", "err": "Warning: doubt\n"}
    assert gascap(*["try", "--json"][::order]).json == {"format": 1, "value": None, "warnings": ["doubt"]}


@pytest.mark.parametrize(
    ("error", "code", "text"),
    [
        (InputError(Fault("One.", "Mend it.", "a.yaml", 3, "gas"), Fault("Two.")), 2, "line 3, gas: One."),
        (PermissionError(13, "Permission denied", "a.yaml"), 2, "a.yaml: Permission denied"),
        (NumericalError("No root."), 3, "No root."),
        (MemoryError(), 3, "Out of memory"),
        (ZeroDivisionError("oops"), 3, "--debug"),
        (KeyboardInterrupt(), 130, "Interrupted"),
    ],
)
def test_errors(install, error, code, text):
    def fail(terminal):
        raise error

    install(fail)
    run = gascap("try")
    assert (run.code, run.out) == (code, "")
    assert text in run.err
    assert "Traceback" not in run.err
    assert len(gascap("try", "--json").json["errors"]) == run.err.count("Error: ") - ("oops" in run.err)
    assert "Traceback" in gascap("--debug", "try").err
    assert "Traceback" in gascap("try", "--debug").err


@pytest.mark.parametrize("line", ["solve", "slove x", "solve x --sede 1", "check --scenarios 0"])
def test_a_wrong_command_line_is_bad_input_also_in_json(line):
    run = gascap(*line.split(), "--json")
    assert (run.code, run.json["status"]) == (2, "bad-input")
    assert "--help" in run.err


def test_names_stay_text(capsys):
    terminal = Terminal()
    terminal.say("[red]a[/red] :smile: \x1b[2J\u202e")
    terminal.table(["Exit", "n"], [["東京", "1"], ["a\nb", "22"]])
    assert capsys.readouterr().out.splitlines() == [
        r"[red]a[/red] :smile: \x1b[2J\u202e",
        "  Exit   n",
        "  東京   1",
        r"  a\nb  22",
    ]


def test_an_ascii_terminal(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    Terminal().say("Köln \udcff")
    assert stream.buffer.getvalue().rstrip() == rb"K\xf6ln \udcff"


def test_a_closed_pipe_keeps_the_exit_code(install, monkeypatch):
    install(lambda terminal: (terminal.say("a"), terminal.say("b"), Answer({}))[-1])
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w") as stream:
        monkeypatch.setattr(sys, "stdout", stream)
        assert main.run(["try"]) == 0


def test_the_bar_shows_on_a_terminal(install, monkeypatch):
    class Screen(io.StringIO):
        def isatty(self):
            return True

    def work(terminal):
        with terminal.progress() as progress:
            progress("at [red]", 0.5)
        return Answer({})

    install(work)
    monkeypatch.setenv("TERM", "xterm")
    for flags, shown in ([], True), (["--quiet"], False), (["--json"], False):
        monkeypatch.setattr(sys, "stderr", screen := Screen())
        main.run(["try", *flags])
        assert ("at [red]" in screen.getvalue()) == shown


def test_only_a_run_that_compiles_says_so_also_without_a_terminal(install):
    double = numba.njit(lambda value: 2 * value)

    def work(terminal):
        with terminal.computing():
            return Answer({"value": double(1)})

    install(work)
    assert [gascap("try").err.count("compiling") for _ in range(2)] == [1, 0]


def test_levels():
    assert parse_levels("0.95, 0.8,.9,0.80,") == [0.8, 0.9, 0.95]


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("90", r"mean 0\.9\?"),
        ("99.5%", r"mean 0\.995\?"),
        ("1", "certainty"),
        ("0,9", "decimal comma"),
        ("nan", "between 0 and 1"),
        ("", "not a number"),
        ("0.8,0.9", "gascap sweep"),
    ],
)
def test_a_wrong_level_gets_the_likely_intent(text, hint):
    with pytest.raises(InputError, match=hint):
        parse_level(text)
