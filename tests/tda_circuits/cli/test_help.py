"""Each command's help opens with an example that works, and with its few everyday flags."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from tda_circuits.cli.app import app

COMMANDS = typer.main.get_command(app).commands
EXAMPLES = Path(__file__).parents[3] / "examples"


def help_of(name):
    return CliRunner().invoke(app, [name, "--help"], env={"COLUMNS": "200"}).stdout


def flags_listed(text):
    return re.findall(r"^[│|] [* ] *(--[a-z-]+)|^[│|] (--[a-z-]+)", text, re.MULTILINE)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_example_and_a_few_flags_come_first_and_no_flag_is_lost(name):
    text = help_of(name)
    opening, *panels = re.split(r"^\S─ ", text, flags=re.MULTILINE)
    assert f"Example: tda-circuits {name} " in opening
    assert panels[1].startswith("Everyday flags")
    assert 3 <= len(flags_listed(panels[1])) <= 6
    options = [each for each in COMMANDS[name].params if each.opts[0].startswith("-")]
    assert len(flags_listed(text)) == len(options)


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMANDS)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "circle.csv", "points.csv")
    [example] = re.findall(r"Example: tda-circuits (.*)", COMMANDS[name].help)
    result = CliRunner().invoke(app, shlex.split(example))
    assert result.exit_code == 0, result.output


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("bash"), reason="It needs Bash.")
@pytest.mark.parametrize(
    ("typed", "offered"),
    [("est", "estimate"), ("export --cliff", "--clifford-t"), ("estimate --recipe sp", "spectral")],
)
def test_the_installed_completion_works_in_bash(typed, offered, tmp_path):
    script = f"""
        tda-circuits --install-completion > /dev/null && source ~/.bashrc
        COMP_WORDS=(tda-circuits {typed}); COMP_CWORD={len(typed.split())}
        $(complete -p tda-circuits | sed 's/.*-F \\([^ ]*\\).*/\\1/') tda-circuits
        echo "${{COMPREPLY[@]}}"
    """
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = {**os.environ, "HOME": str(tmp_path), "PATH": path}
    done = subprocess.run(["bash", "-c", script], env=environment, capture_output=True, text=True)
    assert done.stdout.split() == [offered], done.stderr
