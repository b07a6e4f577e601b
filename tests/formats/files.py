"""Writing small files, reading them as the command does, and following an error's advice."""

import ast
import io
import json
import re
import shlex
from pathlib import Path

import openpyxl

from pymoo_medad import MOTSP, MOVRP
from pymoo_medad.cli import choices, plan
from pymoo_medad.cli.arguments import build_parser

# As `formats.options.option` writes it
_REMEDY = re.compile(
    r"""(\w+)=(\{.*?\}|\[.*?\]|'.*?'|".*?"|[-\w.+]+) or (--.*?)(?=;| and \w+=|$)"""
)


def workbook(change=None, **sheets):
    """A sheet is its rows, or their text with commas."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in cells_of(rows) if isinstance(rows, str) else rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def cells_of(text):
    def cell(word):
        return float(word) if re.fullmatch(r"-?\d+\.?\d*", word) else word or None

    return [[*map(cell, line.split(","))] for line in text.splitlines()]


def write_all(files):
    """Into the working folder. A lone content is that of stops.csv."""
    files = files if isinstance(files, dict) and "." in next(iter(files)) else {"stops.csv": files}
    for name, content in files.items():
        text = json.dumps(content) if isinstance(content, dict | list) else content
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return list(files)


def read_by_command(command, names, options=""):
    arguments = build_parser().parse_args([command, *names, *shlex.split(options)])
    if command == "plan":
        return MOVRP(**plan._read(arguments).stated)
    [problem] = choices._read(arguments).values()
    return problem


def read_in_python(command, names, **options):
    if command == "plan":
        return MOVRP.from_files(names[0], names[1:], **options)
    return MOTSP.from_files(names, **options)


def remedies(error):
    """Each as a keyword for Python, and as options for the command."""
    found = _REMEDY.findall(str(error))
    return [({name: ast.literal_eval(value)}, typed) for name, value, typed in found]
