from efd_paper.audit import choices, ties
from efd_paper.sources import read_result


def test_a_choice_that_changes_a_verdict_is_named():
    def read(name, index):
        table = read_result(name, index)
        return table.assign(**{f"EWT: {ties.NOISY}": 0}) if name == "two_tone_ties" else table

    verdicts = read_result("claims")["verdict"]
    others = choices.other_verdicts(verdicts, read, 1000.0)
    (central,) = verdicts.index[verdicts.index.str.contains("mode mixing")]
    assert others[central] == f"fails with {ties.NOISY}"
    assert others["On Sig4's C1, EFD is the most accurate"] == f"fails with {choices.TWICE}"
    assert others["On Sig4, both FDM scans have large errors"] == ""


def test_a_choice_changes_only_its_own_method():
    varied, table = read_result("other_tables", 3).xs(choices.TWICE).xs(2), read_result("table2")
    assert varied.drop(columns="EWT").equals(table.drop(columns="EWT"))
    assert varied["EWT"].round(4).tolist() == [0.0121, 0.0121]  # as an independent prototype
