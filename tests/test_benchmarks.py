"""The check of `make bench`, on made-up figures."""

import runpy
from pathlib import Path

import pytest

page = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks/page.py"))
TEXT = """Before.
<!-- benchmark: demo -->
| Case | Seconds | Ratio to peer |
| --- | ---: | ---: |
| first | 1.0 | 1,000.0 |
| second | 2.0 | 0.50 |
<!-- end -->
After.
"""


@pytest.fixture
def bench(tmp_path):
    """Runs the check on rows that measure these ratios in turn, and returns the page."""
    (path := tmp_path / "page.md").write_text(TEXT)

    def run(*arguments, **ratios):
        rows = {name: lambda left=left: ["9.0", left.pop(0)] for name, left in ratios.items()}
        table = page["Table"]("demo", ["Case", "Seconds", "Ratio to peer"], rows)
        page["main"]([table], ["--page", str(path), *arguments])
        return path.read_text()

    return run


def test_ratios_near_the_pages_pass_and_one_slow_run_is_forgiven(bench):
    assert bench(first=["700.0"], second=["0.10", "0.90"]) == TEXT


@pytest.mark.parametrize(
    ("ratios", "complaint"),
    [
        ({"first": ["1,100.0"], "second": ["0.25"] * 2}, "second: .* 0.25, and the page has 0.50"),
        ({"first": [""] * 2, "second": ["0.5"]}, "first: .* is missing"),
        ({"first": ["900.0"]}, "second: nothing measures it"),
        ({"first": ["900.0"], "second": ["1"], "third": ["1"] * 2}, "third: the page has no"),
    ],
)
def test_a_fallen_or_unmatched_ratio_fails(bench, ratios, complaint):
    with pytest.raises(SystemExit, match=complaint):
        bench(**ratios)


def test_rewriting_changes_only_the_rows_that_were_measured(bench):
    fresh = bench("sec", "--rewrite", first=[], second=["0.10"])
    assert fresh == TEXT.replace("2.0 | 0.50", "9.0 | 0.10")
