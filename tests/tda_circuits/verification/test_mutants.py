"""A seeded sample of the survey of mutants, and checks of the survey itself."""

import pytest

from benchmarks.mutants import surveys
from benchmarks.mutants.surveys import HARMFUL, NAMES, by_verdict, survey

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("case", "count"),
    [
        *((case, 100) for case in ("cycle", "threshold", "compact", "direct-shallow", "shots")),
        *((case, 20) for case in ("moments", "sequence", "block-encoding")),
    ],
)
def test_no_harmful_mutant_passes(case, count):
    tally = by_verdict(survey(case, count, seed=1))
    assert tally.total() == count
    assert not tally[HARMFUL]


@pytest.mark.parametrize(
    "case",
    [
        *("cycle", "direct", "shots", "moments"),
        *(pytest.param(case, marks=pytest.mark.long) for case in ("sequence", *surveys.TESTED)),
    ],
)
def test_the_survey_sees_harm_without_the_checks(case, monkeypatch):
    unchecked = surveys.subject_of(case)._replace(passes=lambda _victim: True)
    monkeypatch.setattr(surveys, "subject_of", lambda _case: unchecked)
    assert by_verdict(survey(case, 20, seed=1))[HARMFUL] >= 10


def test_every_class_of_stage_is_in_some_case():
    reached = {type(each) for case in NAMES for each in surveys.subject_of(case).victims}
    assert reached == surveys.classes_of_stage()
