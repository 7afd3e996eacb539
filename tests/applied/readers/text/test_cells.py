"""Comments that are no header, negatives as accountants write them, and options that are idle."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from efd_applied import read_signal

X = np.random.default_rng(0).uniform(-2000, 2000, 40).round(2)
BODY = "".join(f"{k / 100} {x} {-x} {2 * x}\n" for k, x in enumerate(X))


@pytest.fixture
def read(tmp_path):
    def read(text, *columns, **options):
        (tmp_path / "a.txt").write_text(text, "utf-8")
        return read_signal(tmp_path / "a.txt", *columns, **options)

    return read


@pytest.mark.parametrize(
    "above",
    [
        "#Peak. E: 1.000~ -1.000\n#Order: Time Z N E\n",
        "Peak of E: 1.0\n",
        "# max E 1.0 -1.0\n",
        "# E is the east\n",
        "# Channel order: E N\n",
        "# E started 2021-03-01 UTC\n",
    ],
)
def test_a_remark_that_fits_the_columns_is_no_header(read, above):
    for name in ("E", "E:"):
        with pytest.raises(ValueError, match="no column"):
            read(above + BODY, name)
    assert read(above + BODY, 4).columns == ("column 4",)


@pytest.mark.parametrize("header", ["# t Z N E\n# fs = 100\n", "# time 0.5 1.5 E\n"])
def test_a_header_may_be_a_comment(read, header):
    assert_array_equal(read("# Peak E: 1.0 2.0\n" + header + BODY, "E").samples, 2 * X)


@pytest.mark.parametrize("negative", ["({})", "{}-", "(${})", "$ ({})", "({}%)"])
@pytest.mark.parametrize("decimal", ".,")
def test_accountants_negatives(read, negative, decimal):
    cells = [(negative if x < 0 else "{}").format(f"{abs(x):,}") for x in X]
    rows = "\n".join(f"{k};{cell}" for k, cell in enumerate(cells))
    rows = rows if decimal == "." else rows.translate(str.maketrans(".,", ",."))
    recording = read(f"month;gain\n(1);(2)\n{rows}")
    assert_array_equal(recording.samples, X)
    assert ("taken as negative" in str(recording)) == ("(" in negative)


def test_a_name_in_a_header_may_end_in_a_colon(read):
    assert_array_equal(read("t Z: N E\n" + BODY, "E").samples, 2 * X)


def test_negatives_in_brackets_between_spaces(read):
    rows = (f"{k} ({-x})" if x < 0 else f"{k} {x}" for k, x in enumerate(X))
    assert_array_equal(read("\n".join(rows)).samples, X)


def test_brackets_beside_minus_signs_are_no_negatives(read):
    with pytest.raises(ValueError, match=r"'\(3.5\)' on line 42"):
        read("x\n" + "\n".join(map(str, [*X, "(3.5)", 1.5])))


def test_missing_is_advised_for_all_the_marks_and_never_for_data(read):
    with pytest.raises(ValueError, match=r"--missing 'Ice' --missing='-x-'$"):
        read("x\n" + "\n".join(map(str, [*X, "Ice", "-x-", "Ice", *X])))
    with pytest.raises(ValueError, match="remove any unit or mark") as refusal:
        read("x\n" + "\n".join(f"{x}*" if k % 4 == 3 else str(x) for k, x in enumerate(X)))
    assert "--missing" not in str(refusal.value)


def test_rows_that_a_spreadsheet_has_saved_as_single_cells(read):
    rows = (f'"2021-03-01 00:{k:02},""{x}"",""EUR"""' for k, x in enumerate(X))
    recording = read('"time,""price"",""unit"""\n' + "\n".join(rows), "price")
    assert_array_equal(recording.samples, X)
    assert recording.fs == pytest.approx(1 / 60)
    assert_array_equal(read("\n".join(f'"{x}"'.replace(".", ",") for x in X)).samples, X)


def test_an_option_that_cannot_apply_is_refused(read, tmp_path):
    with pytest.raises(ValueError, match="--sheet cannot apply"):
        read(BODY, 2, sheet="data")
    np.save(tmp_path / "a.npy", X)
    for name, value in {
        "skip": 2,
        "encoding": "utf-8",
        "decimal": ",",
        "date_order": "dmy",
    }.items():
        with pytest.raises(ValueError, match=f"--{name.replace('_', '-')} cannot apply"):
            read_signal(tmp_path / "a.npy", **{name: value})
