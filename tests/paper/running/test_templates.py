"""No result is typed into the article: not as digits, in words, as a constant or as a judgement."""

import pytest

from tests.conftest import ROOT
from tests.paper.running.typed import typed_in

TEMPLATES = sorted((ROOT / "efd_paper/running").glob("*.j2"))
# Whole phrases that state a setting, a definition or the paper's own word: no result of ours.
ALLOWED = [
    *("from two methods", "six methods", "two end bins", "three clean signals", "two-tone"),
    *("separates two tones", "EWT twice", "iltered twice", "their ten sifts", "theirs from 0.65"),
    *("published three digits", "is within 10 %. Otherwise", "samples at 10 Hz", "A 0 of ours"),
    *(
        "over half the size",
        "within 1 Hz of",
        "settles to within 1 %",
        "With 0.1 of",
        "middle half",
    ),
    *("at 40, 20 or 10 dB", "95 % intervals"),
    *("two close periods", "wobble of 433 days", "no error can be zero"),
    *("rule for ties", "times that tie"),
    *("paper finds EFD the fastest", "FDM-HTL and VMD ahead"),
    *(
        "beats the latter {} of",
        "beats a tuned variational mode decomposition (VMD) {} of",
    ),
]
FORGERIES = [
    "EFD wins 64 trials.",
    "EFD wins ninety of them.",
    "EFD's error is 50 times smaller.",
    "Its error is 10 times smaller.",
    "Its error falls tenfold.",
    "Its error is half of EWT's.",
    "The two are nearly level.",
    "EFD and VMD are level.",
    "{{ 64 }}",
    "{{ 'sixty' }}",
    "{{ 0.6 | percent }}",
    "{{ '%.1f' | format(0.6) }}",
    "{{ 'EFD wins %g of 70' | format(cells | length) }}",
    "{% set wins = 64 %}{{ wins }}",
    "{% set a, b = cells, 64 %}{% set c = b %}{{ c }}",
    "{% set wins %}64{% endset %}{{ wins }}",
    "{% for wins in [64] %}{{ wins }}{% endfor %}",
    "{% macro shown(value) %}{{ value }}{% endmacro %}{{ shown(64) }}",
    "{{ (cells | length) + 10 }}",
    "{{ 64 if cells else cells }}",
    "{{ {'wins': 64}['wins'] }}",
    "{{ says('nearly level', true) }}",
    "{{ says('fifty times better', cells.any()) }}",
]


@pytest.mark.parametrize("path", TEMPLATES, ids=lambda path: path.name)
def test_no_template_types_a_result(path):
    assert typed_in(path.read_text("utf-8"), ALLOWED) == []


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_typed_result_is_found(forgery):
    assert typed_in(forgery, ALLOWED)


@pytest.mark.slow
def test_every_allowed_phrase_is_needed():
    sources = [path.read_text("utf-8") for path in TEMPLATES]
    found = [typed_in(source, ALLOWED) for source in sources]
    for phrase in ALLOWED:
        others = [other for other in ALLOWED if other != phrase]
        assert [typed_in(source, others) for source in sources] != found, phrase
