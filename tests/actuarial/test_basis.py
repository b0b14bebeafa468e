import numpy as np
import openpyxl
import openpyxl.utils.escape
import pandas as pd
import pytest

import gmfts_lite as gm
from gmfts_lite.actuarial.basis_file import write_basis
from tests import toy

RISKY = ["=1+1", "@SUM(A1)"]


@pytest.fixture(scope="module")
def fc():
    structure = gm.Structure(pd.DataFrame({"band": RISKY}), [["band"]])
    return gm.forecast(toy.simulate(structure, ages=range(60, 96)), 40, draws=20)


@pytest.fixture(scope="module")
def fund(fc):
    ids = ["007", "=A1", "-2+3"]
    return gm.portfolio(fc, pd.DataFrame({"id": ids, "age": 65, "amount": 1, "band": RISKY[0]}))


def price_from(q):
    """A whole life from 65, on q by age and year, by the file's own directions."""
    years = np.minimum(q.columns[0] + np.arange(56), q.columns[-1])
    alive = np.cumprod([1 - q.loc[65 + k, year] for k, year in enumerate(years)])
    return alive @ 1.03 ** -np.arange(1.0, 57)


def test_a_price_from_the_workbook_alone(fc, tmp_path):
    [path] = write_basis(fc, tmp_path / "basis.xlsx")
    sheets = pd.read_excel(path, sheet_name=None, engine="openpyxl")
    q, improvement = (
        sheets[name].set_index(["band", "age"]).drop(columns="series").loc[RISKY[1]]
        for name in ("q", "Improvement")
    )
    price = gm.annuity(fc.series(band=RISKY[1]), 65, interest_rate=0.03).price
    assert price_from(q) == pytest.approx(price, rel=1e-12)
    np.testing.assert_allclose(q[2020] * (1 - improvement[2021]), q[2021])
    assert (q.loc[120] == 1).all()
    about = sheets["About"].set_index("item").value
    assert "SIMULATED" in about["Data"] and about["draws"] == "20" and about["Version"][0].isdigit()


def test_a_price_from_the_csv_alone(fc, tmp_path):
    path, about = write_basis(fc.series(), tmp_path / "basis.csv")
    q = pd.read_csv(path).pivot(index="age", columns="year", values="q")
    assert price_from(q) == pytest.approx(gm.annuity(fc.series(), 65, interest_rate=0.03).price)
    assert fc.model in about.read_text(encoding="utf-8")


def test_no_text_in_a_workbook_is_a_formula(fc, fund, tmp_path):
    book = openpyxl.load_workbook(*write_basis(fc, tmp_path / "basis.xlsx", portfolio=fund))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert [cell.value for cell in book["Members"]["A"]] == ["id", "007", "=A1", "-2+3"]
    assert sum(row[-1].value for row in book["Cash flows"][2:99] if row[-1].value) == pytest.approx(
        fund.best_estimate
    )


@pytest.mark.parametrize(
    "ids", [[12345678901234567, 12345678901234568], ["a\uffff", "_x0041_", "a\x01\rb"]]
)
def test_every_id_in_a_workbook_is_whole(fc, tmp_path, ids):
    held = gm.portfolio(fc, pd.DataFrame({"id": ids, "age": 65, "amount": 1}))
    [path] = write_basis(fc.series(), tmp_path / "basis.xlsx", portfolio=held)
    cells = openpyxl.load_workbook(path)["Members"]["A"][1:]
    assert [openpyxl.utils.escape.unescape(cell.value) for cell in cells] == list(map(str, ids))


def test_no_text_in_a_csv_file_is_a_formula(fc, fund, tmp_path):
    basis, _, members, _ = write_basis(fc, tmp_path / "basis.csv", portfolio=fund)
    assert set(pd.read_csv(basis).band) == {"all", "'=1+1", "'@SUM(A1)"}
    assert list(pd.read_csv(members, dtype=str).id) == ["007", "'=A1", "'-2+3"]


@pytest.mark.parametrize(
    ("name", "message"),
    [("basis.txt", "must end in"), ("no/basis.csv", "Cannot write"), ("no/b.xlsx", "Cannot write")],
)
def test_bad_paths(fc, tmp_path, name, message):
    with pytest.raises(ValueError, match=message):
        write_basis(fc, tmp_path / name)
