import csv
import io
from pathlib import Path

import pytest

from firmware.vitals.reading import Reading
from wristpulse.replay.rows import CsvWriter


@pytest.mark.parametrize("name", ["=1+1", " @a", "\t-2", "a;=1+1", 'a;"+1', "a,=1", "a\n=1"])
@pytest.mark.parametrize("separator", ",;")
def test_a_name_is_no_formula_in_any_spreadsheet(name, separator):
    stream = io.StringIO()
    CsvWriter(stream, name_files=True).write(Reading(1, "gap"), Path(name))
    (row,) = csv.reader(stream.getvalue().splitlines(), delimiter=separator)
    assert not [cell for cell in row if cell.lstrip(' "').startswith(tuple("=+-@"))]
