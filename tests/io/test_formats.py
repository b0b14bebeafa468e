"""A file as people save it gives the same data as a clean one."""

import gzip

import pandas as pd
import pytest

from gmfts_lite.core.checks import MortalityWarning
from gmfts_lite.io import read_mortality
from gmfts_lite.io.files import text


def csv(table, **options):
    return table.to_csv(index=False, lineterminator="\n", **options)


def grouped(table, thousands, decimal):
    marks = str.maketrans({",": thousands, ".": decimal})
    return table.assign(exposure=[f"{x:,.2f}".translate(marks) for x in table["exposure"]])


FORMS = {
    "semicolons": lambda t: csv(t, sep=";", decimal=","),
    "tabs": lambda t: csv(t, sep="\t"),
    "spaces": lambda t: t.to_string(index=False),
    "crlf": lambda t: csv(t).replace("\n", "\r\n"),
    "thousands": lambda t: csv(grouped(t, ",", ".")),
    "german thousands": lambda t: csv(grouped(t, ".", ","), sep=";", decimal=","),
    "french thousands": lambda t: csv(grouped(t, "\u202f", ","), sep=";", decimal=","),
    "title": lambda t: 'Deaths by sex, year, age\n"Unclosed\n\n' + csv(t),
    "footer": lambda t: csv(t) + "\nSource: a statistics office, 2020\n",
    "blank rows": lambda t: csv(t).replace("\nSouth", "\n\n,,,,,,\nSouth"),
    "joined files": lambda t: csv(t[:96]) + csv(t[96:]),
    "shuffled": lambda t: csv(t.sample(frac=1, random_state=0).iloc[:, ::-1]),
    "index column": lambda t: t.to_csv(),
    "synonyms": lambda t: csv(t, header=["Region", "DISTRICT", "Gender", "Year", "x", "Dx", "Ex"]),
    "units": lambda t: csv(t.rename(columns={"age": "Age (years)", "exposure": "Population"})),
    "open age": lambda t: csv(t.replace({"age": {100: "100+"}})),
    "open age in words": lambda t: csv(t.replace({"age": {100: "100 and over"}})),
    "letters for sex": lambda t: csv(t.replace({"female": "F", "male": "M"})),
    "other name for sex": lambda t: csv(t.rename(columns={"sex": "Geschlecht"})),
    "other spelling": lambda t: csv(t).replace("North", "NORTH", 2).replace("Nice", "Nice.", 1),
    "rate": lambda t: csv(t.assign(mx=t["deaths"] / t["exposure"]).drop(columns="deaths")),
    "rate too": lambda t: csv(t.assign(rate=(t["deaths"] / t["exposure"]).round(2))),
}


@pytest.mark.parametrize("form", FORMS)
def test_layouts(form, table, save, assert_holds):
    data = read_mortality(save(FORMS[form](table)))
    assert_holds(data, table)
    assert data.structure.chains == [["region", "district"], ["sex"]]
    assert data.source == "table.csv" and not data.simulated


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding, table, save, assert_holds):
    table = table.replace("Genève", "Côte")
    assert_holds(read_mortality(save(table, encoding=encoding)), table)


def test_shift_jis(table, save, assert_holds):
    names = {"North": "北部", "South": "南部", "Orléans": "千葉県", "Zürich": "東京都"}
    table = table.replace({**names, "Genève": "大阪府", "Nice": "奈良県"})
    saved = table.replace({"female": "女", "male": "男"}).rename(columns={"age": "年齢"})
    assert_holds(read_mortality(save(saved, encoding="cp932")), table)


def test_a_doubtful_code_page_is_not_guessed_silently(table, save):
    path = save(table.replace("Genève", "Plzeň"), encoding="cp1250")
    with pytest.warns(MortalityWarning, match="Plzeò.*encoding="):
        read_mortality(path)
    assert "Plzeň" in set(read_mortality(path, encoding="cp1250").structure.table["district"])
    russian = table.assign(district=table["region"].map({"North": "Москва", "South": "Тверь"}))
    with pytest.raises(ValueError, match="encoding of table.csv is unclear"):
        read_mortality(save(russian, encoding="cp1251"))
    with pytest.raises(ValueError, match="is not utf-8 text"):
        read_mortality(path, encoding="utf-8")


@pytest.mark.parametrize("suffix", ["gz", "bz2", "xz", "zip"])
def test_compression(suffix, table, tmp_path, assert_holds):
    path = tmp_path / f"table.csv.{suffix}"
    table.to_csv(path, index=False)
    assert_holds(read_mortality(path), table)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(ValueError, match=f"Cannot read table.csv.{suffix}"):
        read_mortality(path)


def test_workbook(table, tmp_path, assert_holds):
    path = tmp_path / "table.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["notes"]}).to_excel(book, sheet_name="About")
        table.to_excel(book, sheet_name="Data", startrow=3, startcol=1, index=False)
    assert_holds(read_mortality(path), table)
    with pd.ExcelWriter(path, mode="a", engine="openpyxl") as book:
        table.assign(deaths=-1).to_excel(book, sheet_name="Old", startrow=3)
    with pytest.raises(ValueError, match=r"\['Data', 'Old'\].*sheet="):
        read_mortality(path)
    assert_holds(read_mortality(path, sheet="Data"), table)
    with pytest.raises(ValueError, match="Row 5 .*negative"):
        read_mortality(path, sheet="Old")
    with pytest.raises(ValueError, match="Unknown sheet 'New'"):
        read_mortality(path, sheet="New")


def test_data_frames_of_any_type_are_read_and_left_alone(table, assert_holds):
    before = table.copy()
    for frame in (
        table,
        table.astype(str),
        table.convert_dtypes(),
        table.astype("category"),
        table.astype({"year": float, "age": float}),
        table.set_index(["year", "age"]),
        table.set_axis([0] * len(table)),
    ):
        assert_holds(read_mortality(frame), before)
    pd.testing.assert_frame_equal(table, before)


@pytest.mark.filterwarnings("ignore:.*than any human")
def test_an_ambiguous_decimal_mark_must_be_stated(table, save):
    path = save(csv(table.assign(deaths=1, exposure="12.345"), sep=";"))
    with pytest.raises(ValueError, match="Row 2.*'12.345'.*decimal="):
        read_mortality(path)
    assert read_mortality(path, decimal=",").exposure[-1, 0, 0] == 12345
    assert read_mortality(path, decimal=".").exposure[-1, 0, 0] == 12.345


@pytest.mark.filterwarnings("ignore:.*than any human")
def test_column_mapping(table, save, assert_holds):
    path = save(table.rename(columns={"year": "Jahr"}).assign(Dx=0))
    assert_holds(read_mortality(path), table)
    assert_holds(read_mortality(path, columns={"Jahr": "year"}), table)
    assert read_mortality(path, columns={"Jahr": "year", "Dx": "deaths"}).deaths.sum() == 0
    with pytest.raises(ValueError, match=r"names \['alter'\]"):
        read_mortality(path, columns={"Jahr": "year", "Alter": "age"})


def test_size_limit_counts_uncompressed_bytes(table, save, monkeypatch):
    content = csv(table).encode()
    monkeypatch.setattr(text, "MAX_BYTES", len(content) - 1)
    for path in save(content), save(gzip.compress(content), "table.csv.gz"):
        with pytest.raises(ValueError, match="over the limit"):
            read_mortality(path)


@pytest.mark.parametrize(
    ("encoding", "female", "male", "area"),
    [
        ("cp949", "여자", "남자", "서울"),
        ("gb18030", "女", "男", "北京"),
        ("cp950", "女", "男", "臺北"),
        ("cp1251", "женщины", "мужчины", "Тверь"),
        ("koi8-r", "женщины", "мужчины", "тверь"),
    ],
)
def test_other_scripts_are_read_or_named(encoding, female, male, area, table, save):
    table = table.replace({"Orléans": area, "Zürich": "B", "Genève": "C"})
    path = save(table.replace({"female": female, "male": male}), encoding=encoding)
    assert read_mortality(path).structure.index(district=area, sex="male")
    with pytest.raises(ValueError, match=f"'{area}' with encoding=\"{encoding}\""):
        read_mortality(save(table, encoding=encoding))
