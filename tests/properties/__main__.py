"""Run the property tests on fresh cases: ``python -m tests.properties MINUTES [FIRST_SEED]``."""

import sys
import time
import warnings
from itertools import count, cycle

import hypothesis

from .. import conftest  # noqa: F401  (which makes every kernel compile)
from . import test_questions


def main(minutes, first_seed=0):
    warnings.filterwarnings("ignore", "this array holds only")
    tests = [test for name, test in vars(test_questions).items() if name.startswith("test_")]
    deadline = time.monotonic() + 60 * minutes
    for seed, test in zip(count(int(first_seed)), cycle(tests)):
        if time.monotonic() > deadline:
            break
        hypothesis.seed(seed)(test)()
    print(f"all {test_questions.CASES.total():,} cases agree: {dict(test_questions.CASES)}")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:]))
