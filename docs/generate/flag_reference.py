"""Lists the commands' flags, for `tables.py` to write into docs/reference/cli.md."""

import re
from collections import Counter, defaultdict

import typer

from tda_circuits.cli.app import app

# Older releases of Typer spell the kind of a value in another way.
_KINDS = {"INTEGER": "<int>", "FLOAT": "<float>", "TEXT": "<str>", "PATH": "<path>"}


def _names(record: str) -> str:
    """Spell a flag's names and its kind of value alike under every Typer."""
    record = re.sub(r" \[(.*)\]$", r" <\1>", record.replace(" <bool>", ""))
    return " ".join(_KINDS.get(word, word) for word in record.split())


def _row(parameter, context) -> str:
    names, meaning = parameter.get_help_record(context)
    names = _names(names)
    meaning = re.sub(r"\s+\\?\[default: (.*)\]", r" Default: \1.", meaning)
    meaning = re.sub(r"\s+\\?\[required\]", " Required.", meaning)
    meaning = re.sub(r"--[a-z-]+", r"`\g<0>`", meaning)
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in (f"`{names}`", meaning)) + " |"


def flags() -> str:
    """Write each command's flags as a table, and then each group of flags that commands share."""
    commands = typer.main.get_command(app).commands
    panels: dict[str, dict[str, list[str]]] = {name: defaultdict(list) for name in commands}
    for name, command in commands.items():
        for parameter in command.params:
            if parameter.opts[0].startswith("-"):
                row = _row(parameter, typer.Context(command))
                panels[name][parameter.rich_help_panel or ""].append(row)
    uses = Counter(panel for own in panels.values() for panel in own if panel)
    shared = [panel for panel, count in uses.items() if count > 1]

    def section(title: str, text: str, rows: list[str]) -> str:
        return "\n".join(
            [f"### {title}", "", text, "", "| Flag | Meaning |", "| --- | --- |", *rows]
        )

    sections = []
    for name, own in panels.items():
        summary = " ".join(commands[name].help.split("\n\n")[0].split())
        groups = ", ".join(
            f"[{p}](#{p.lower().replace(' ', '-')}-flags)" for p in shared if p in own
        )
        rows = [row for panel, each in own.items() if panel not in shared for row in each]
        sections.append(
            section(f"`{name}`", f"{summary} It also takes these groups: {groups}.", rows)
        )
    for panel in shared:
        users = [name for name, own in panels.items() if panel in own]
        text = f"These are taken by {', '.join(f'`{name}`' for name in users)}."
        sections.append(section(f"{panel} flags", text, panels[users[0]][panel]))
    return "\n\n".join(sections)
