"""The long run: fuzzes a copy of the project that is built with AddressSanitizer and UBSan. Needs gcc."""

import argparse
import shutil
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from engine.support import native
from tests.fuzz import sanitizers
from tests.fuzz.cases import KINDS, check


def fuzz(kinds, seeds, seconds):
    """Goes on after a difference, since one fault should not hide the others. Returns how many there were."""
    assert native.is_built(), "the compiled modules are missing"
    warnings.filterwarnings("ignore", "the books are incomplete")
    deadline, totals = time.monotonic() + seconds, {kind: Counter() for kind in kinds}
    folder = Path(tempfile.mkdtemp(prefix="shardbook-fuzz-"))
    print(f"After a crash, {folder} has the last case's name and input.", flush=True)
    for seed in seeds:
        for kind in kinds:
            (folder / "case").write_text(f"--kinds {kind} --seed {seed} --seeds 1\n")
            try:
                totals[kind] += check(kind, seed, folder)
            except Exception as error:
                traceback.print_exception(error, limit=0 if isinstance(error, AssertionError) else None)
                totals[kind].update(cases=1, failed=1)
        if time.monotonic() > deadline:
            break
    shutil.rmtree(folder)
    totals["all"] = sum(totals.values(), Counter())
    columns = ("cases", "failed", "refused", "messages", "scanned")
    print(f"{'':12}", *(f"{column:>10}" for column in columns))
    for kind, counts in totals.items():
        print(f"{kind:12}", *(f"{counts[column]:10,}" for column in columns))
    return totals["all"]["failed"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=1000, help="the first seed")
    parser.add_argument("--seeds", type=int, default=10**9, help="the most seeds to try for each kind")
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--here", action="store_true", help="use the modules as they are built, with no copy")
    options = parser.parse_args()
    if options.here:
        seeds = range(options.seed, options.seed + options.seeds)
        return 1 if fuzz(options.kinds, seeds, options.seconds) else 0
    sanitizers.build(sanitizers.COPY)
    return sanitizers.run(sanitizers.COPY, ["-m", "tests.fuzz", "--here", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
