import io
import json
import re
import shlex
from dataclasses import dataclass

import pytest
from click.testing import CliRunner
from openpyxl import Workbook

from pickwindow.cli import main


@dataclass
class Imported:
    exit_code: int
    stdout: str
    said: str

    @property
    def snapshot(self):
        assert self.exit_code == 0, self.said
        return json.loads(self.stdout)

    @property
    def orders(self):
        return {o["id"]: {x["sku"]: x["quantity"] for x in o["lines"]} for o in self.snapshot["orders"]}

    @property
    def racks(self):
        return {r["id"]: {x["sku"]: x["quantity"] for x in r["stock"]} for r in self.snapshot["racks"]}

    @property
    def warnings(self):
        assert self.exit_code == 0, self.said
        return "\n".join(line for line in self.said.splitlines() if line.startswith("Warning"))

    def offered(self, choice=0):
        """The flags that the first warning or error with any holds out, as a shell would split them."""
        offers = re.search(r"^(?:Warning|Error).*?(?:give|like|Choose:) (--.*)", self.said, re.MULTILINE)
        assert offers, self.said
        return shlex.split(re.split(" or (?=--)", offers[1])[choice])

    @property
    def error(self):
        assert (self.exit_code, self.stdout) == (2, ""), self.said
        return self.said[self.said.index("Error") :]


@pytest.fixture
def run_import(tmp_path, monkeypatch):
    """Runs `pickwindow import` on tables given as text or bytes. Each file is named after its flag."""
    monkeypatch.chdir(tmp_path)

    def run(*flags, **tables):
        if "instance" not in tables:
            tables = {"orders": "order,sku,qty\n1,A,1\n", "stock": "rack,sku,qty\nr1,A,9\n"} | tables
        arguments = ["import"] if "pickers" in tables else ["import", "--pickers", "2x5"]
        for name, content in tables.items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
            arguments += [f"--{name}", name]
        result = CliRunner().invoke(main, [*arguments, *flags], catch_exceptions=False)
        return Imported(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture
def workbook():
    """An xlsx file with the given rows on each named sheet. `edit` may change it before it is saved."""

    def make(edit=None, **sheets):
        book = Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        if edit:
            edit(book)
        buffer = io.BytesIO()
        book.save(buffer)
        return buffer.getvalue()

    return make
