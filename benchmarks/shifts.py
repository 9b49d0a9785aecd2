"""Runs lines through simulated shifts with `timeway.Dispatcher`, and with a first-come dispatcher beside it.

    python benchmarks/shifts.py plant.hsp --hours 8 --best Plant=412

Each line is run with a backlog, on time and then with every move up to --late seconds late; then with random arrivals;
then with breakdowns too; and last for --days, to see whether time and memory grow. The replay judges all but the last.

The first-come dispatcher gives each job, in order of arrival, the earliest whole trip that fits among those before it.
It knows no cycle. It follows late moves as Timeway's does.
"""

import argparse
import gc
import json
import math
import sys
import time
from collections import defaultdict
from pathlib import Path
from statistics import fmean

from attrs import evolve
from common import lines_of

import timeway
from timeway.engine.line.live.answers import state_of
from timeway.engine.line.live.floor import Answer, Conditions, Event, Floor
from timeway.engine.line.live.shift import Shift
from timeway.engine.line.live.simulation import Watch, run_shift

KINDS = dict.fromkeys(("tick", "started", "ended"), "timing") | dict.fromkeys(("down", "up"), "outage")
DAY = 86_400


class Timed(Watch):
    """The public dispatcher, with its answer times, and whether each arrival changed anything on the line."""

    def __init__(self, line: timeway.Line, delay: float) -> None:
        self.dispatcher = timeway.Dispatcher(line, delay=delay)
        super().__init__(self.dispatcher._shift, self._timed)
        self.seconds: dict[str, list[float]] = defaultdict(list)
        self.calm: list[bool] = []

    def _timed(self, _shift: Shift, event: Event) -> Answer:
        began = time.perf_counter()
        answer = self.dispatcher.send(event)
        self.seconds[KINDS.get(event["event"], event["event"])].append(time.perf_counter() - began)
        if "faults" in answer:
            raise timeway.EngineError(f"{event} was refused: {answer['faults']}")
        return answer

    def send(self, event: Event) -> Answer:
        """A job may be planned some events after it arrives, so all until the next arrival counts against it."""
        before, answer = self.changed, super().send(event)
        if event["event"] == "job":
            self.calm.append(True)
        if self.calm and self.changed > before:
            self.calm[-1] = False
        return answer


def first_come(line: timeway.Line, delay: float) -> Watch:
    shift = Shift(line, delay, idle=True)
    shift.gate.in_order = True
    return Watch(shift)


def compare(line: timeway.Line, name: str, conditions: Conditions, best: float, seed: int) -> Timed:
    ours = Timed(line, conditions.late)
    for who, watch in (("timeway", ours), ("first come", first_come(line, conditions.late))):
        try:
            found, _ = run_shift(watch, conditions, seed)
        except timeway.EngineError as cause:
            print(f"  {name:<12}{who:<12}FAILED: {cause}", flush=True)
            continue
        pace = found.throughput or math.nan
        print(
            f"  {name:<12}{who:<12}{pace:7.2f}/h {pace / best:7.1%} of best  "
            f"{found.overstays} overstays (longest {found.longest_overstay:.1f} s)  "
            f"{found.changed_moves} of {found.moves} moves changed  {found.stuck} stuck",
            flush=True,
        )
    return ours


def long_run(line: timeway.Line, conditions: Conditions, seed: int) -> None:
    """Nothing is recorded, so all growth is the dispatcher's. It remembers a fixed number of finished carriers."""
    dispatcher = timeway.Dispatcher(line, delay=conditions.late)
    day, events, moves, began = 1, 0, 0, time.process_time()
    for event, _ in Floor(line, conditions, seed).run(dispatcher.send):
        events, moves = events + 1, moves + (event["event"] == "ended")
        if event["at"] >= day * DAY:
            each, state = (time.process_time() - began) / events, json.dumps(state_of(dispatcher._shift))
            gc.collect()
            print(
                f"  day {day}: {moves:,} moves, {events:,} events, {1000 * each:.2f} ms each; "
                f"{sys.getallocatedblocks():,} blocks of memory, {len(state):,} bytes of state",
                flush=True,
            )
            day, events, moves, began = day + 1, 0, 0, time.process_time()


def measure(line: timeway.Line, cycle: float | None, given: argparse.Namespace) -> None:
    assert line.cycle is not None
    source = "given" if cycle else "solved"
    if not (cycle := cycle or timeway.solve(line, time_limit=given.time_limit).objective):
        print(f"{line.name}: no cycle was found")
        return
    best = 3600 * len(line.cycle.carriers) / cycle
    print(f"{line.name}: best cycle {cycle:g} s ({source}), {best:.2f} carriers/h", flush=True)
    late = Conditions(hours=given.hours, late=given.late)
    arriving = evolve(late, arrivals=given.load * best)
    cases = {"on time": evolve(late, late=0), "late": late, "arrivals": arriving}
    cases["breakdowns"] = evolve(arriving, breakdowns=given.breakdowns)
    runs = {name: compare(line, name, conditions, best, given.seed) for name, conditions in cases.items()}
    for kind in ("timing", "job", "outage"):
        if times := sorted(seconds for run in runs.values() for seconds in run.seconds[kind]):
            p99, most = 1000 * times[int(0.99 * len(times))], 1000 * times[-1]
            print(f"  {kind:<8}{len(times):8,} events, p99 {p99:7.1f} ms, max {most:7.1f} ms")
    if calm := runs["arrivals"].calm:
        print(f"  {fmean(calm):.1%} of {len(calm)} arrivals changed no hoist, bath or order on the line", flush=True)
    if given.days:
        long_run(line, evolve(late, hours=24 * given.days), given.seed)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.hsp")
    parser.add_argument("--match", default="", metavar="REGEX", help="only the lines whose name matches")
    parser.add_argument("--best", action="append", default=[], metavar="LINE=SECONDS", help="its best cycle time")
    parser.add_argument("--time-limit", type=float, default=60, help="to solve a line with no --best (default 60)")
    parser.add_argument("--hours", type=float, default=8, help="of each shift (default 8)")
    parser.add_argument("--late", type=float, default=2, help="seconds, and the dispatcher's delay (default 2)")
    parser.add_argument("--load", type=float, default=0.7, help="arrivals, as a share of the best pace (default 0.7)")
    parser.add_argument("--breakdowns", type=float, default=1, help="an hour (default 1)")
    parser.add_argument("--days", type=int, default=7, help="of the long run; 0 leaves it out (default 7)")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    best = {name: float(seconds) for name, _, seconds in (pair.rpartition("=") for pair in given.best)}
    lines = [line for file in given.files for line in lines_of(file, given.match) if line.cycle]
    if unknown := best.keys() - {line.name for line in lines}:
        parser.error(f"--best names no line that is run: {', '.join(sorted(unknown))}")
    for line in lines:
        measure(line, best.get(line.name), given)


if __name__ == "__main__":
    main()
