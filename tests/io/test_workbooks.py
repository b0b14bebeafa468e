"""Every kind of workbook is read, and no cell of a workbook or a text file is lost."""

import subprocess
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from gmfts_lite.core.checks import MortalityWarning
from gmfts_lite.io import read_mortality
from gmfts_lite.io.files.sheets import refuse_unsaved, sheets_in
from tests.io.imitations import write_ods

HEADER = ["year", "age", "deaths", "exposure"]
ROWS = [[2020, 60 + age, 10 + age, 1000.5] for age in range(3)]
# How openpyxl writes it depends on whether lxml is installed.
NO_VALUE = b"<v></v>" if openpyxl.LXML else b"<v />"


def workbook(path, rows, **cells):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(path)
    return path


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in xml for xml in parts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in parts.items():
            archive.writestr(name, xml.replace(old, new))
    return path


def find_header(rows):
    return next((at for at, row in enumerate(rows) if "age" in row), 0)


def cells_of(path):
    (sheet,) = sheets_in(
        path.read_bytes(),
        path.name,
        [find_header],
        None,
        None,
    )
    refuse_unsaved(sheet, sheet.cells)
    return sheet.table()


def test_xls_and_ods(tmp_path):
    old = Path(__file__).with_name("invented.xls")
    for path in old, write_ods(tmp_path / "table.ods", [HEADER, *ROWS]):
        assert cells_of(path).to_numpy().tolist() == ROWS
        assert read_mortality(path).deaths.values.ravel().tolist() == [10, 11, 12]


def test_cells_keep_their_types_and_errors_are_not_blanks(tmp_path):
    row = [7, datetime(1950, 6, 15), None, "#DIV/0!", True, 0.5]
    cells = cells_of(workbook(tmp_path / "a.xlsx", [[], ["age", *"bcdef"], row]))
    assert [(x, type(x)) for x in cells.loc[3]] == [(x, type(x)) for x in row]


@pytest.mark.parametrize("read", [cells_of, read_mortality])
def test_a_formula_with_no_saved_value(read, tmp_path):
    path = workbook(tmp_path / "a.xlsx", [HEADER, *ROWS], C3="=5+6")
    ods = write_ods(tmp_path / "a.ods", [HEADER, ROWS[0], [2020, 61, "=5+6", 1000], ROWS[2]])
    zero = rewrite(workbook(tmp_path / "b.xlsx", [HEADER, *ROWS], C3="=5+6"), NO_VALUE, b"<v>0</v>")
    for each in path, ods, zero:
        with pytest.raises(ValueError, match="Cell C3 .*formula with no saved value"):
            read(each)
    assert cells_of(rewrite(path, NO_VALUE, b"<v>11</v>")).to_numpy().tolist() == ROWS


def test_a_formula_that_is_not_needed_does_no_harm(tmp_path):
    path = workbook(tmp_path / "a.xlsx", [HEADER, *ROWS], E1="rate", E2="=C2/D2")
    assert read_mortality(path).deaths.sum() == 33


@pytest.mark.parametrize("above", [0, 300])
@pytest.mark.parametrize("row", ["a,75,12,000,x", "a,75,12,000,", "Smith, J,75,950,x"])
def test_a_row_with_more_fields_than_the_header(row, above, save):
    text = "id,age,pension,note\n" + "b,75,950,\n" * above + row
    with pytest.raises(ValueError, match=f"Row {above + 2} of table.csv has 5 fields.*has 4"):
        cells_of(save(text))


def test_a_quoted_cell_may_hold_lines_and_commas(save):
    cells = cells_of(save('id,age,address\na,75,"Flat 1,\n2, 3, 4, 5, High Street"\nb,80,Here\n'))
    assert list(cells["age"]) == ["75", "80"] and cells.shape == (2, 3)


def test_trailing_commas_and_notes_are_no_lost_cells(save):
    text = "id,age,pension\n" + "b,75,950,\n" * 200 + "Source: one, two, three, four, five"
    assert (cells_of(save(text))["pension"][:200] == "950").all()


CAPPED = """
import resource, sys
from gmfts_lite.io import read_mortality
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 200_000_000,) * 2)
for path in sys.argv[1:]:
    try:
        read_mortality(path)
    except ValueError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_huge_workbooks_are_refused_in_little_memory(tmp_path):
    far = workbook(tmp_path / "far.xlsx", [HEADER, *ROWS], XFD1048576=1)
    ods = write_ods(tmp_path / "far.ods", [HEADER])
    rewrite(ods, b"<table:table-row", b'<table:table-row table:number-rows-repeated="999999"')
    rewrite(ods, b"<table:table-cell", b'<table:table-cell table:number-columns-repeated="999"')
    bomb = workbook(tmp_path / "bomb.xlsx", [HEADER, *ROWS])
    packed = zipfile.ZipFile(bomb, "a", zipfile.ZIP_DEFLATED, compresslevel=1)
    with packed, packed.open("xl/padding.xml", "w") as part:
        for _ in range(31):
            part.write(b" " * 10_000_000)
    run = subprocess.run([sys.executable, "-c", CAPPED, far, ods, bomb], capture_output=True)
    assert run.stdout.count(b"over the limit") == 3 and b"XFD1048576" in run.stdout, run.stderr


def test_an_xls_workbook_is_looked_over_too():
    with pytest.raises(ValueError, match="IV65536.*over the limit"):
        cells_of(Path(__file__).with_name("far.xls"))
    with pytest.warns(MortalityWarning, match="no value, as in B1"):
        cells_of(Path(__file__).with_name("formula.xls"))


@pytest.mark.parametrize("where", ["Sheet", "Notes"])
def test_a_stray_far_cell_does_not_stop_an_xlsx_table(tmp_path, where):
    book = openpyxl.load_workbook(workbook(tmp_path / "table.xlsx", [[*HEADER, "note"], *ROWS]))
    book.create_sheet("Notes")["Z500000"] = "checked"
    book[where]["E900000"] = "checked"
    book.save(tmp_path / "table.xlsx")
    assert list(read_mortality(tmp_path / "table.xlsx").deaths[0, 0]) == [10, 11, 12]


def test_a_file_of_another_format_in_a_folder_is_named_and_passed_over(tmp_path):
    workbook(tmp_path / "table.xlsx", [HEADER, *ROWS])
    (tmp_path / "query.txt").write_text('{"table": 7}')
    with pytest.warns(MortalityWarning, match="query.txt is JSON"):
        assert list(read_mortality(tmp_path).deaths[0, 0]) == [10, 11, 12]
