"""Large batches on a line that is written as a cycle: first plans, a rush job, and the finish against the cycle.

Each size runs in a process of its own, so that its peak memory is its own.
"""

import resource
from concurrent.futures import ProcessPoolExecutor

from attrs import evolve
from common import arguments, lines_of

import timeway
from timeway.dsl.line.batch import Batch, Job
from timeway.dsl.line.block import Line
from timeway.engine.control import Budget, Options
from timeway.engine.line.live import replan
from timeway.engine.line.problem import outset
from timeway.engine.line.solve import checked
from timeway.engine.line.solvers.batch import planning, solve
from timeway.engine.line.solvers.registry import choose


def with_jobs(line: Line, count: int, *more: Job) -> Line:
    jobs = [Job(f"J{number}", line.running[number % len(line.running)].name) for number in range(count)]
    return evolve(line, cycle=None, batch=Batch([*jobs, *more]))


def first_plan(line: Line, count: int) -> tuple[float, float, float]:
    """By insertion alone, drawn and verified: its seconds, the megabytes that it adds, and its finish."""
    batch, before = with_jobs(line, count), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    budget = Budget(Options(time_limit=3600))
    plan = planning.Planning(outset.at_outset(batch), choose("auto"), budget)
    result = checked(batch, solve.drawn(plan, solve.result_of(plan, plan.run(improving=False))))
    return budget.elapsed, (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1024, result.objective or 0


def measure(line: Line, time_limit: float, workers: int | None) -> None:
    print(line.name)
    for count in (50, 500):
        with ProcessPoolExecutor(1) as process:
            seconds, megabytes, finish = process.submit(first_plan, line, count).result()
        print(f"  first plan of {count} jobs: {seconds:.2f} s, {megabytes:.0f} MB more, finish {finish:g} s")
    cycle = timeway.solve(line, time_limit=time_limit, workers=workers)
    assert cycle.objective and line.cycle
    repeated = (50 / len(line.cycle.carriers) - 1) * cycle.objective + max(move.end for move in cycle.moves)
    print(f"  best cycle in {time_limit:g} s: {cycle.objective:g} s; 50 jobs on it finish at {repeated:g} s")
    for limit in (5, time_limit):
        plan = timeway.solve(with_jobs(line, 50), time_limit=limit, workers=workers)
        assert plan.objective
        print(f"  50 jobs in {plan.seconds:.2f} s: finish {plan.objective:g} s, {plan.objective / repeated - 1:+.1%}")
    rush = Job("Rush", line.running[0].name, priority=2, release=round(plan.objective / 4))
    new = replan.replan(with_jobs(line, 50, rush), plan, rush.release, 60, Options(workers=workers))
    done = next(completion.end for completion in new.completions if completion.job == "Rush")
    print(
        f"  a rush job at {rush.release:g} s: {new.seconds:.2f} s; it is out at {done:g} s, all at {new.objective:g} s"
    )


def main() -> None:
    options = arguments(__doc__).parse_args()
    for file in options.files:
        for line in lines_of(file, options.match):
            measure(line, options.time_limit, options.workers)


if __name__ == "__main__":
    main()
