"""Run the benchmark; its table and plot go to ``build/``."""

import sys
from pathlib import Path

from tabulate import tabulate

from efd_paper.running import provenance

from . import causal, lines, modal, orders, reading, rivals, scaling, tracking
from .table import Row

if sys.platform != "linux":
    sys.exit("the benchmark reads peak memory from Linux's /proc")

rows = []
for group in (
    rivals.efd_rows,
    rivals.ewt_rows,
    rivals.vmd_rows,
    rivals.fdm_rows,
    rivals.map_rows,
    reading.start_up_rows,
    reading.reading_rows,
    lines.line_rows,
    tracking.tracked_rows,
    causal.speed_rows,
):
    for row in group():
        print(f"{row.ours}: {row.measured}", flush=True)
        rows.append(row)
table = tabulate(rows, Row._fields, "github", disable_numparse=True)
text = f"{provenance.hardware()}; {provenance.versions()}\n\n{table}\n\n{tracking.accuracy()}\n"
text += f"\n{orders.table()}\n\n{causal.accuracy()}\n"
text += f"\n{modal.report()}\n"
out = Path("build")
out.mkdir(exist_ok=True)
(out / "benchmark.md").write_text(text, "utf-8")
print(f"\n{text}\nMeasuring how the methods scale...", flush=True)
scaling.draw(out / "scaling.png")
print(f"Wrote {out / 'benchmark.md'} and {out / 'scaling.png'}")
