"""Unfold a table, however it is laid out, into one row for each number.

A table has labels down its left side, labels across its top, and perhaps headings between its
rows. Each becomes a column of labels. What they mean is found later, from what they hold.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.data.structure import ALL, SEX
from ..cells import words
from ..cells.request import MEASURES, Request, check_size, header
from ..cells.values import is_number, is_suppressed, is_value, label, labels, numbers_or_nan
from ..cells.words import NOTES
from ..files.sheets import HEADER_WITHIN, MAX_COLUMNS, Sheet, refuse_unsaved
from .life import SURVIVORS, is_radix

_NOT_A_COUNT = re.compile(r"%|percent|code|confidence|error|adjusted|standardi[sz]ed")


@dataclass
class Table:
    name: str
    title: list[str]
    footnotes: list[str]
    labels: pd.DataFrame  # text, with the file's row numbers
    headers: dict[str, str]  # as they were written, for the labels down the side
    values: pd.Series  # the cell of each row, as it was given
    decimal: str | None


def find_header(rows: list[list[str]]) -> int | None:
    """The first of the rows above the numbers that are needed to tell their columns apart."""
    numeric = _numeric_columns(rows)
    at = _first_data_row(rows, numeric)
    above = [i for i in range(at or 0) if sum(map(bool, rows[i])) > 1 and _in(rows[i], numeric)]
    # A heading such as "Sex: Males" may lie between the header and the numbers.
    while len(above) > 1 and len(numeric) > 2 and sum(map(bool, rows[above[-1]])) <= 2:
        above.pop()
    if not above:
        return None
    start = above[-1]
    while start and _in(rows[start - 1], numeric):
        columns = list(zip(*(_in(row, numeric, True) for row in rows[start : above[-1] + 1])))  # noqa: B905
        upper = rows[start - 1]
        is_units = all(_in(upper, numeric, True)) and _names_labels(upper) > _names_labels(
            rows[start]
        )
        if not (is_units or _is_repeated(columns)):
            break
        start -= 1
    return start


def unfold(sheet: Sheet, request: Request) -> Table:
    refuse_unsaved(sheet, sheet.cells)
    top = [[label(x) for x in sheet.header]]
    top += [[label(x) for x in row] for row in sheet.cells.iloc[:HEADER_WITHIN].to_numpy()]
    numeric = _numeric_columns(top)
    first = _first_data_row(top, numeric) or 1
    full = [at for at in range(first) if sum(map(bool, top[at])) > 2 and _in(top[at], numeric)]
    # Above the last full row, two labels may span all the columns.
    spanning = [at for at in range(max(full, default=0)) if len(_in(top[at], numeric)) > 1]
    levels = [top[at] for at in sorted({0, *full, *spanning})]
    text = pd.DataFrame({at: labels(column) for at, column in sheet.cells.items()})
    for row in levels:  # the header may come again, on each page or block
        text = text[~np.logical_and.reduce([text[at] == cell for at, cell in enumerate(row)])]
    if first > 1 and _in(top[1], numeric) and _is_units(top[0], top[1], numeric, request):
        units = zip(top[0], top[1], strict=True)
        levels = [[x if header(x) in request.columns or not y else f"{x} ({y})" for x, y in units]]
        text, top[1] = text[text.index != sheet.cells.index[0]], []
        top[0] = levels[0]
    across = _across(levels, numeric, text, request)
    check_size(text.shape[1] - len(across), "columns of labels", MAX_COLUMNS)
    # Under the header, a row may name the labels on the left. A lone cell is a heading.
    naming = [row for row in top[:first] if row not in levels and _names_labels(row)]
    down, headers = _down(text, [*levels, *naming], across, request, sheet.title)
    for name, column in down.items():
        down = down[request.chosen(str(name), column[column.index.isin(down.index)])]
    check_size(len(down) * len(across), "values")
    rows, columns = np.divmod(np.arange(len(down) * len(across)), len(across))
    found = down.iloc[rows].copy()
    for name, column in across.astype("category").items():
        found[_unused(str(name), found)] = column.array[columns]
    cells = sheet.cells.loc[down.index, across.index].to_numpy(object).ravel()
    last = ([label(cell) for cell in row] for row in sheet.cells.iloc[-HEADER_WITHIN:].to_numpy())
    footnotes = [" ".join(row) for row in last if not any(map(is_value, row))]
    values = pd.Series(cells, found.index)
    return Table(sheet.name, sheet.title, footnotes, found, headers, values, sheet.decimal)


def _in(row: list[str], columns: list[int], blanks: bool = False) -> list[str]:
    cells = [row[at] if at < len(row) else "" for at in columns]
    return cells if blanks else list(filter(None, cells))


def _is_repeated(columns: list[tuple[str, ...]]) -> bool:
    filled = [column for column in columns if any(column)]
    return len(set(filled)) < 0.7 * len(filled)


def _numeric_columns(rows: list[list[str]]) -> list[int]:
    widths = sorted(sum(map(bool, row)) for row in rows if any(map(is_value, row[1:])))
    full = [row for row in rows if widths and 2 * sum(map(bool, row)) > widths[-len(widths) // 4]]
    numeric = []
    for at in range(1, max(map(len, full), default=0)):
        cells = [row[at] for row in full if at < len(row) and row[at]]
        count = sum(is_value(cell) or is_suppressed(cell) for cell in cells)
        if count > max(len(cells) / 2, 1):
            numeric.append(at)
    return numeric


def _first_data_row(rows: list[list[str]], numeric: list[int]) -> int | None:
    for at, row in enumerate(rows if numeric else []):
        cells = [x for x in _in(row, numeric) if is_value(x) or is_suppressed(x)]
        whole = [int(x) for x in cells if x.isdecimal()]
        years, ages = [x for x in whole if words.year_of(str(x))], [x for x in whole if x < 150]
        on_axis = np.isin(np.diff(ages), [1, 5]).sum() > 0.7 * len(cells) > 2
        if len(years) == len(cells) > min(2, len(numeric) - 1):
            on_axis = len(set(years)) < 2 or np.median(np.diff(np.unique(years))) == 1
        header_above = any(sum(map(bool, above)) > 1 for above in rows[:at])
        if cells and 4 * len(cells) > len(numeric) and header_above and not on_axis:
            return at
    return None


def _is_units(names: list[str], below: list[str], numeric: list[int], request: Request) -> bool:
    """Whether a row says no more than the units of a header that names each column."""
    own = _in(names, numeric, True)
    is_axis = any(words.is_dated(x) or words.sex_of(x) in ("female", "male") for x in below)
    is_whole = len(set(filter(None, own))) == len(own) and not any(map(is_number, below))
    return (
        is_whole
        and not is_axis
        and any(request.name(x) in MEASURES or SURVIVORS.match(x) for x in own)
    )


def _names_labels(row: list[str]) -> bool:
    return any(words.AGE_HEADER.search(header(cell)) for cell in row)


def _across(
    levels: list[list[str]], numeric: list[int], text: pd.DataFrame, request: Request
) -> pd.DataFrame:
    """The labels of each column of values, indexed by its position."""
    # Columns that are empty near the top may hold numbers further down.
    later = [at for at in text if at or words.year_of(levels[-1][0]) and len(levels[-1][0]) == 4]
    places = [at for at in later if at in numeric or _holds_numbers(text[at])]
    given = pd.DataFrame(levels)
    # A label in a merged cell stands for the columns to its right. A sex may start above the ages.
    spans = (given != "") & (given.map(words.sex_of).notna() | given.columns.isin(places))
    given.iloc[:-1] = given.astype("string").where(spans).ffill(axis=1).fillna("").iloc[:-1]
    given = given[places]
    given = given.map(lambda x: x if x.isdecimal() and len(x) < 4 else request.renamed(x))
    given = given.loc[:, lambda x: x.notna().all() & (x.iloc[-1] != "")]
    found = pd.concat([_split(row) for _, row in given.iterrows()], axis=1)
    ages = given.map(_is_age)
    on_axis = ages.any() if ages.sum(axis=1).max() > 3 else pd.Series(False, given.columns)
    for name, column in found.items():
        on_axis |= (column != "") & (name != "across")
    if not on_axis.any():
        return found.loc[_value_columns(given.iloc[-1], text, request)].loc[:, ["across"]]
    on_axis |= given.iloc[-1].map(lambda x: words.is_total(x) or words.age_of(x) == words.UNKNOWN)
    first, last = on_axis[on_axis].index[[0, -1]]
    return found.loc[first:last]


def _holds_numbers(column: pd.Series) -> bool:
    distinct = column.cat.categories[:: max(len(column.cat.categories) // 50, 1)]
    return 2 * sum(map(is_number, distinct)) > len(distinct)


def _is_age(text: str) -> bool:
    text = re.sub(r"^[mf]\W?(?=\d)", "", words.without_year_and_sex(text))
    worded = text.isdecimal() or words.AGE_UNIT.search(text) or re.fullmatch(r"\w ?\d+", text)
    return isinstance(words.age_of(text), tuple) and bool(worded)


def _split(row: pd.Series) -> pd.DataFrame:
    """Take headers such as "Deaths 2016 males" apart, into year, sex and whatever is left."""
    parts = {}
    dated = words.year_of if row.map(words.year_of).notna().any() else words.middle_year
    years = row.map(lambda x: x if dated(x) else "")
    if (years != "").any():
        parts["year"] = years
    initial = r"^([mf])(?=[\W_]?\d)"
    sexes = row.map(lambda x: words.sex_of(x) or words.sex_in(x) or _initial(initial, x) or "")
    if sexes.isin(["female", "male"]).any():
        totals = row.map(lambda x: any(map(words.is_total, re.split(r"[\s_]+", x) + [x])))
        parts[SEX] = sexes.mask(totals & (sexes == ""), ALL)
    rest = row
    if parts:
        rest = row.map(lambda x: re.sub(initial, "", words.without_year_and_sex(x)))
        rest = rest.map(lambda x: x if re.search(r"[^\W\d]{2}|^\W?\d+\+?$|\d-\d", x) else "")
        rest = rest.mask(rest.map(words.is_total) & (SEX in parts), "")
        rest = rest.mask(row.map(words.sex_of).notna(), "")
    return pd.DataFrame({**parts, "across": rest})


def _initial(pattern: str, text: str) -> str | None:
    found = re.match(pattern, text.lower())
    return found and words.sex_of(found[1])


def _value_columns(headers: pd.Series, text: pd.DataFrame, request: Request) -> list[int]:
    """In a long table: the columns that name a measure, or else the one that holds the values."""
    names = headers.map(request.name)
    free = [at for at, name in names.items() if name not in ("year", "age", SEX)]
    # A code is repeated for every age and year. Some counts, at least, are not.
    rare = [at for at in free if (text[at].value_counts().drop("", errors="ignore") < 5).sum() > 3]
    if functions := _life_table_columns(headers[free], rare, text, request):
        return functions
    exact = []
    for measure in MEASURES:
        rivals = headers[names == measure].map(header)
        mapped, same = rivals[rivals.isin(request.columns)], rivals[rivals == measure]
        exact += list(next((x for x in (mapped, same) if len(x)), rivals).index)
    named = {names[at]: at for at in exact}
    for at, name in names.items():
        if not _NOT_A_COUNT.search(name):
            named.setdefault([*words.measures_in(name), ""][0], at)
    if found := sorted({*exact, *(at for measure, at in named.items() if measure)}):
        return found
    called_so = [at for at in free if words.VALUE_HEADER.fullmatch(names[at])]
    if not free:
        raise ValueError("It has no column of numbers beside its years and ages.")
    counts = [
        at for at in rare if not (_NOT_A_COUNT.search(names[at]) or _names_labels([names[at]]))
    ]
    if len(counts) > 1 + len(called_so) and all(words.is_total(names[at]) for at in called_so):
        return counts  # one for each area, perhaps with their total
    return [max(called_so or counts or free, key=lambda at: text[at].nunique())]


def _life_table_columns(
    headers: pd.Series, rare: list[int], text: pd.DataFrame, request: Request
) -> list[int]:
    """If one column may hold survivors: all that hold neither ages, years nor codes."""
    distinct = {}
    for at in (at for at in headers.index if "code" not in headers[at].lower()):
        numbers = numbers_or_nan(pd.Series(text[at].cat.categories), None).dropna()
        if not np.isin(np.diff(np.unique(numbers)), [1, 4, 5]).all():
            distinct[at] = numbers
    unnamed = [at for at in rare if at in distinct and request.name(headers[at]) not in MEASURES]
    has_radix = len(unnamed) > 1 and any(is_radix(distinct[at].max()) for at in unnamed)
    return list(distinct) if has_radix or any(map(SURVIVORS.match, headers)) else []


def _down(
    text: pd.DataFrame,
    headers: list[list[str]],
    across: pd.DataFrame,
    request: Request,
    title: list[str],
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The labels of each row of values, and the header of each column of them."""
    is_wide = len(across) > 2
    filled = text != ""
    is_heading = filled.sum(axis=1) <= 1 + is_wide
    valued = pd.DataFrame({at: _passing(text[at], _is_entry) for at in across.index}).any(axis=1)
    # A pivot table's row may hold one count alone.
    sides = (
        _passing(text[at][is_heading], words.age_of, words.year_of)
        for at in text
        if at < across.index[0]
    )
    counted = valued[is_heading] & np.logical_or.reduce([*sides])
    is_heading &= ~counted.reindex(text.index, fill_value=False)
    # Whatever follows the last number is a footnote.
    has_values = filled[across.index].any(axis=1) & ~is_heading & valued[::-1].cummax()[::-1]
    down: dict[str, pd.Series] = {}
    written = {}
    for at in text.columns.difference(across.index):
        names, columns = [row[at] for row in headers if row[at]][-1:] or [""], text[[at]]
        if "\\" in names[0]:  # Eurostat packs its labels into one column: "sex,age,geo\\time"
            names = names[0].partition("\\")[0].split(",")
            columns = text[at].astype(str).str.split(",", expand=True).fillna("")
        for name, (_, column) in zip(map(request.renamed, names), columns.items(), strict=False):
            # To the right of the values are flags, which have no header, and sums.
            is_sum = is_wide and _holds_numbers(text[at]) and not _names_labels([name or ""])
            if name is None or (at > across.index[0] and (is_sum or not name)):
                continue
            given = name
            if (name := request.name(name) or "group") in MEASURES:
                name = "note" if _holds_numbers(text[at]) else "group"
            if name not in NOTES:
                written[name := _unused(name, down)] = given
                down[name] = column.astype("category")
    found = pd.DataFrame(down, text.index)
    if found[has_values].duplicated().any():
        found = _filled_down(found, has_values)
    if found[has_values].duplicated().any() and is_heading.any():
        lines = text[is_heading].astype(str).agg(" ".join, axis=1).map(label)
        found = _with_headings(
            found, pd.concat([pd.Series(title, [-1] * len(title), object), lines]), has_values
        )
    return found[has_values], written


def _is_entry(cell: str) -> bool:
    return cell[:1].isdigit() and cell[-1].isdigit() or is_value(cell) or is_suppressed(cell)


def _passing(column: pd.Series, *tests: Callable[[str], object]) -> pd.Series:
    return column.isin([x for x in column.unique() if any(test(x) for test in tests)])


def _filled_down(down: pd.DataFrame, has_values: pd.Series) -> pd.DataFrame:
    """Repeat the labels that are printed only where they change."""
    for name, column in down.items():
        blank = column == ""
        filled = column.mask(blank).ffill()
        if blank[has_values].mean() > 0.4 and filled[has_values].notna().all():
            down[name] = filled
    return down


def _with_headings(down: pd.DataFrame, lines: pd.Series, has_values: pd.Series) -> pd.DataFrame:
    """Give each row the year, the sex and the other words of the headings above it."""
    lines = lines[(lines != "") & (lines.index < has_values[has_values].index.max())]
    years = lines.where(lines.map(words.is_dated).astype(bool))
    sexes = lines.map(lambda x: words.sex_in(x) or (ALL if _is_all(x) else None))
    others = lines.where(years.isna() & sexes.isna())
    for name, said in {"year": years, SEX: sexes, "group": others}.items():
        said = said.dropna().groupby(level=0).last()
        if name != "group" and said.nunique() < 2:
            continue
        if down[has_values].duplicated().any() or (name == SEX and SEX not in down):
            column = said.reindex(down.index, method="ffill").fillna("")
            down[_unused(name, down)] = column.astype("category")
    return down


def _is_all(heading: str) -> bool:
    return any(words.is_total(x) or words.sex_of(x) == ALL for x in (heading, heading.split()[-1]))


def _unused(name: str, taken: pd.DataFrame | dict[str, pd.Series]) -> str:
    return name if name not in taken else _unused(f"{name}'", taken)
