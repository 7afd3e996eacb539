from efd_applied.released.verdict import in_words
from efd_paper.running.output import read_result


def reader(**changes):
    return lambda name, index: changes.get(name, lambda table: table)(read_result(name, index))


def test_the_conclusion_follows_the_results():
    assert "claim holds:" in in_words(reader())
    contrary = reader(
        two_tone_ratios=lambda ratios: ratios.rename(columns={"EFD": "EWT", "EWT": "EFD"}),
        two_tone_ties=lambda failures: 0 * failures,
        perturbed_errors_summed=lambda errors: errors.assign(EFD=9),
        comparison=lambda cells: cells.assign(verdict="exact"),
    )
    expected = "claim fails:", "EWT on 0 %", "wins 0 against EWT", "was reproduced"
    assert [words for words in expected if words not in in_words(contrary)] == []


def test_the_best_rival_is_named():
    assert "best rival, EMD" in in_words(reader(perturbed_errors_summed=lambda e: e.assign(EMD=0)))


def test_the_results_of_released_notebooks_are_enough_for_a_conclusion():
    def missing(_):
        raise FileNotFoundError

    words = in_words(reader(two_tone_ties=missing, perturbed_errors_summed=missing))
    assert "claim holds:" in words and "trials" not in words
