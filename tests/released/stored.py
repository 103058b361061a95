"""Readers of the files that earlier releases wrote."""

import csv
import json
import re


def shape(value, path=""):
    """Every key's path, with the type of what it holds."""
    if isinstance(value, dict):
        return {each for key, inner in value.items() for each in shape(inner, f"{path}.{key}")}
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return {each for inner in value for each in shape(inner, f"{path}[]")}
    return {(path, type(value))}


def header(path):
    lines = re.findall(r"^// (\S+): (.*)$", path.read_text(), re.M)
    return {key: json.loads(value) for key, value in lines}


def cells(path):
    """Each row of a sweep file, but for its version."""
    rows = list(csv.DictReader(path.read_text("utf-8").splitlines()))
    return [{name: cell for name, cell in row.items() if name != "format_version"} for row in rows]
