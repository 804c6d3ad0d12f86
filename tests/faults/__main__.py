"""The long fault run: ``python -m tests.faults --faults 100 --seed 1``."""

import argparse
import functools
import statistics
import sys

from tests.faults import rig

parser = argparse.ArgumentParser(prog="python -m tests.faults", description=rig.__doc__)
parser.add_argument("--faults", type=int, default=100)
parser.add_argument("--seed", type=int, default=1)
parser.add_argument("--keep", action="store_true", help="keep the logs and the database")
options = parser.parse_args()

faults = rig.seeded_faults(options.seed, options.faults)
report = rig.run(faults, options.seed, log=functools.partial(print, flush=True), keep=options.keep)

print(f"{len(faults)} faults, {report.commands:,} commands acknowledged, {report.trades:,} trades")
for how, times in report.takeovers_s.items():
    figures = f"median {statistics.median(times):.1f} s, longest {max(times):.1f} s"
    print(f"Takeover from a book {how}, {len(times)} times: {figures}")
for name, findings in report.findings.items():
    print(
        f"{name}: {f'{len(findings)} findings' if findings else 'holds'}", *findings[:5], sep="\n  "
    )
sys.exit(any(report.findings.values()))
