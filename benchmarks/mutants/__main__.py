"""Changes one gate at a time in small circuits, and reports what the checks miss.

    python -m benchmarks.mutants [--mutants 300] [--seed 0] [--case cycle ...]

The classes of stage take turns, and so do the kinds of change, so a short joining stage gets as
many mutants as a long table. A mutant that passes is judged with no proof, by running its gates on
the sparse simulator. The exit status is 1 if one of those is harmful, or if a run of all the cases
leaves a class of stage with no mutant.
"""

import argparse
import sys
import time
from collections import Counter

from benchmarks.mutants.surveys import (
    HARMFUL,
    NAMES,
    VERDICTS,
    by_verdict,
    classes_of_stage,
    survey,
)


def print_row(name, tally, start):
    cells = [
        name,
        *map(by_verdict(tally).__getitem__, VERDICTS),
        round(time.process_time() - start),
    ]
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mutants", type=int, default=300, help="for each case")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--case", action="append", choices=NAMES)
    arguments, total, first_start = parser.parse_args(), Counter(), time.process_time()
    print("| Circuit |", " | ".join(VERDICTS), "| CPU seconds |\n|---|" + "--:|" * 4)
    for case in arguments.case or NAMES:
        start = time.process_time()
        total += (tally := survey(case, arguments.mutants, arguments.seed))
        print_row(case, tally, start)
    print_row("all", total, first_start)
    unreached = set() if arguments.case else classes_of_stage() - {kind for kind, _ in total}
    for name in sorted(each.__name__ for each in unreached):
        print(f"{name} has no mutant; add a case that holds it.", file=sys.stderr)
    return int(bool(by_verdict(total)[HARMFUL] or unreached))


if __name__ == "__main__":
    sys.exit(main())
