"""The plan for a batch: first the carriers on the line, then a quick plan for the rest, then better ones."""

import threading
from collections import Counter
from collections.abc import Mapping, Sequence
from random import Random

from attrs import define, field

from timeway.dsl.line.parts import Cycle
from timeway.engine.control import Budget, Progress
from timeway.engine.line.problem.batch import Carrier, Situation, Trips, cost_of, finish_of, lateness_of
from timeway.engine.line.problem.board import Board
from timeway.engine.line.problem.finish import Relaxation
from timeway.engine.line.problem.spans import FOREVER
from timeway.engine.line.solvers.batch.admission import Queued, admissible, admit, fill
from timeway.engine.line.solvers.batch.commissioned import keeps_pace, refusal, soonest
from timeway.engine.line.solvers.batch.exact import Exact
from timeway.engine.line.solvers.batch.insertion import earliest_lift
from timeway.engine.line.solvers.batch.orders import Sketch
from timeway.engine.line.solvers.batch.patterns import Rhythm, main_mix, on_rhythm, rhythm_of
from timeway.engine.line.solvers.batch.rescue import obstacles, rescued
from timeway.engine.line.solvers.registry import Chosen
from timeway.engine.result import Status

MODELLED_MOVES = 220
SMALL = 70  # moves that a model handles better than any pattern
_MOST_SKETCHED = 100  # carriers
_MOST_STEPS = 4000  # of annealing, for one draft
_FINALISTS = 3
_RESCUE_SECONDS, _RESCUE_ORDERS = 3, 60  # of a short time limit, the carriers on the line may have all


@define
class Planning:
    situation: Situation
    chosen: Chosen
    budget: Budget
    stored: Trips = field(factory=dict)  # what an earlier plan had, where the description still allows it
    whole: Budget | None = None  # with the time that is set aside for drawing, which the carriers on the line may use
    best: Trips | None = None
    proved: bool = False
    rescue_proved: bool = False  # whether no plan has less overstay
    bound: int = 0
    bound_rests_on: str = ""
    restricted_bound: int = 0  # on the finish, under the situation's restrictions
    cycles: list[int | None] = field(factory=list)  # of the runs
    commissioned: dict[int, tuple[int, Rhythm]] = field(factory=dict)  # by run: a stored cycle's number and trips
    paces: dict[int, float] = field(factory=dict)  # by run: the cycle time of one that is held to its cycle
    _empty: Board = field(init=False)
    _relaxation: Relaxation = field(init=False)
    _live: Trips = field(factory=dict)
    _thread: int = field(factory=threading.get_ident)
    _told: float = -1
    _chance: Random = field(init=False)

    @_chance.default
    def _seeded(self) -> Random:
        return Random(self.budget.options.seed)

    def run(self, improving: bool = True) -> Status:
        situation, budget = self.situation, self.budget
        if situation.line.dead_ends:
            situation.notes += situation.line.dead_ends
            return "infeasible"
        self._empty = Board(situation)
        self._relaxation = Relaxation(self._empty)
        self.bound, self.bound_rests_on = self._relaxation.least_finish()
        first = budget.share(0.6)
        first.seconds = max(first.seconds, min((self.whole or budget).seconds_left, _RESCUE_SECONDS))
        rescue = rescued(self._empty, self.stored, self.chosen, first, orders=_RESCUE_ORDERS)
        if rescue.trips is None:
            situation.notes += obstacles(self._empty, False, budget)
            return "infeasible" if rescue.proved and not situation.restrictions else "unknown"
        self._live, self.rescue_proved = rescue.trips, rescue.proved and not situation.restrictions
        moves = sum(carrier.moves for carrier in situation.carriers)
        self._first_plans()
        self.proved = not moves
        if improving and moves and not situation.batch.runs and not self._meets_bound():
            self._improve(moves)
        if self.best is None:
            situation.notes += obstacles(self._empty, True, budget)
            return "infeasible" if self.proved else "unknown"
        return "optimal" if (self.proved or self._meets_bound()) and rescue.proved else "feasible"

    def _improve(self, moves: int) -> None:
        situation, budget, modelled = self.situation, self.budget, moves <= MODELLED_MOVES
        if moves > SMALL:
            self._rhythms(budget.share(0.3 if modelled else 0.85))
            if self._has_orders():
                if modelled and self._model(budget.share(0.06, work=1.2)):
                    return
                self._drafts(budget.share(0.8), modelled)
        if modelled and (self._model(budget) or budget.used > 0.9):
            return
        if modelled and self._has_orders():
            self._drafts(budget.share(0.7), modelled)
        self._reorder(budget, len(situation.carriers))
        if not budget.over and not self._meets_bound():
            situation.notes.append("the search stopped early: there are too many choices of baths to try them all")

    def _has_orders(self) -> bool:
        """Whether the order of entry is there to be chosen, for the soonest finish."""
        batch, waiting = self.situation.batch, self.situation.waiting
        unlike = len({carrier.recipe.name for carrier in waiting}) > 1 and len(waiting) <= _MOST_SKETCHED
        return unlike and self.best is not None and batch.aim == "finish" and not batch.in_order

    def _drafts(self, budget: Budget, modelled: bool) -> None:
        """Times one sketched order after another, and then gives the best few a freer search."""
        situation, chance, sketch = self.situation, self._chance, Sketch(self._relaxation)
        drafting, plans, seen = budget.share(0.75 if modelled else 1), list[Trips](), set()
        steps = min(_MOST_STEPS, 25 * len(situation.waiting) ** 2)
        while self.best is not None and not drafting.over and not self._meets_bound():
            # Insertion cannot move what is booked, so it needs more room than a model does.
            padding = chance.uniform(0.5, 1.8) if modelled else chance.uniform(1, 5)
            order = self._in_order_of_entry()
            if steps < _MOST_STEPS or chance.random() < 0.3:
                chance.shuffle(order)  # or every draft would be much like the best plan
            draft = sketch.annealed(order, steps, padding, chance, drafting)
            board, lingers = self._board_of(self._live), chance.random() < 0.5
            if admit(board, [(carrier, None) for carrier in draft.order], drafting, lingers):
                self._keep(board.trips)
            if modelled and not drafting.over and (turns := tuple(draft.turns)) not in seen:
                seen.add(turns)
                latest = situation.now + (finish_of(situation, self.best) - situation.now) * 21 // 20
                if plan := self._exact(self.best).follow(draft, latest, drafting.share(1, work=0.2)):
                    plans.append(plan)
                    self._keep(plan)
            self._tell()
        plans = sorted(plans, key=lambda plan: finish_of(situation, plan))[:_FINALISTS]
        for number, plan in enumerate(plans if not self._meets_bound() else ()):
            exact = self._exact(plan)
            exact.retime(budget.share(1 / (len(plans) - number)))
            self._keep(exact.best or plan)

    def _meets_bound(self) -> bool:
        if self.best is None:
            return False
        lateness, finish = cost_of(self.situation, self.best)
        return lateness == 0 and finish <= self.bound

    def _board_of(self, trips: Trips) -> Board:
        board = Board(self.situation, self._empty)
        for carrier, trip in trips.items():
            board.book(carrier, trip)
        return board

    def _offer(self, *queues: Sequence[Queued], fills: bool = False, shift: int = -FOREVER) -> None:
        board = self._board_of(self._live)
        if all(self._let_in(board, queue, fills, shift) for queue in queues):
            self._keep(board.trips)

    def _let_in(self, board: Board, queue: Sequence[Queued], fills: bool, shift: int = -FOREVER) -> bool:
        batch = self.situation.batch
        entries = [trip[0].start + 1 for carrier, trip in board.trips.items() if carrier.place is None]
        if not admit(board, queue, self.budget, shift=shift, needed=self.best is None):
            return False
        if fills and not batch.in_order and not any(run.cycle.in_order for run in batch.runs):
            fill(board, [carrier for carrier, _ in queue], max(entries, default=0) if batch.runs else 0, self.budget)
        return True

    def _keep(self, trips: Trips) -> bool:
        """Says whether the plan is no worse than the best."""
        cost = cost_of(self.situation, trips)
        if self.best is not None and cost > cost_of(self.situation, self.best):
            return False
        self.best = {carrier: trips[carrier] for carrier in self.situation.carriers}
        self._tell(cost[1])
        return True

    def _tell(self, finish: int | None = None) -> None:
        progress, now, seconds = self.budget.options.progress, self.budget.elapsed, self.situation.timing.seconds
        if progress and now - self._told >= 0.2 and threading.get_ident() == self._thread:
            self._told = now
            if finish is None and self.best is not None:
                finish = finish_of(self.situation, self.best)
            objective = None if finish is None else seconds(finish)
            progress(Progress(self.situation.line.name, now, objective, seconds(self.bound)))

    def _urgent_first(self, carriers: Sequence[Carrier]) -> list[Carrier]:
        def key(carrier: Carrier) -> tuple[float, ...]:
            due = FOREVER if carrier.job.due is None else self.situation.timing.down(carrier.job.due)
            return (due, -carrier.job.priority) if self.situation.batch.aim == "lateness" else (carrier.release, due)

        return admissible(self.situation, sorted(carriers, key=key))

    def _first_plans(self) -> None:
        waiting = self.situation.waiting
        if self.situation.batch.runs:
            self._runs(waiting)
        held = self.commissioned or any(run.cycle.every for run in self.situation.batch.runs)
        if not self.situation.batch.runs or (self.best is None and not held):
            self._urgent_plans(waiting)

    def _urgent_plans(self, waiting: list[Carrier]) -> None:
        self._offer([(carrier, None) for carrier in self._urgent_first(waiting)])
        self._weightiest_first(waiting)

    def _weightiest_first(self, waiting: list[Carrier]) -> None:
        """When most jobs are late anyway, the most priority for the fewest carriers beats the earliest due time."""
        situation, counts = self.situation, Counter(carrier.job for carrier in waiting)
        if situation.batch.aim == "lateness" and not self.budget.over and not self._meets_bound():
            usual = self._urgent_first(waiting)
            order = sorted(usual, key=lambda c: (c.job.due is None, c.release, counts[c.job] / c.job.priority))
            if (order := admissible(situation, order)) != usual:
                self._offer([(carrier, None) for carrier in order])

    def _runs(self, waiting: list[Carrier]) -> None:
        """Other jobs first; then each run starts as soon as its whole pattern fits behind what is on the line."""
        batch, by_job = self.situation.batch, {carrier.job: carrier for carrier in waiting}
        runs = [[by_job[job] for job in jobs if job in by_job] for jobs in batch.run_jobs]
        in_runs = {carrier for carriers in runs for carrier in carriers}
        # A job released later need not go first, whatever its priority.
        others = self._urgent_first([carrier for carrier in waiting if carrier not in in_runs])
        board, now = self._board_of(self._live), self.situation.now
        fits = self._let_in(board, [(carrier, None) for carrier in others if carrier.release == now], True)
        for index, (run, carriers) in enumerate(zip(batch.runs, runs)):
            budget = self.budget.share(0.8 / (len(runs) - index))
            stored = self.commissioned.get(index)
            rhythm = stored[1] if stored else rhythm_of(self.situation, run.cycle, budget)
            self.cycles.append(rhythm and rhythm.cycle)
            if stored or run.cycle.every:
                fits = fits and self._hold(board, index, rhythm, carriers)
            else:
                queue = on_rhythm(self.situation, rhythm, carriers) if rhythm else [(c, None) for c in carriers]
                fits = fits and self._let_in(board, queue, True)
            self._tell()
        if fits and self._let_in(board, [(carrier, None) for carrier in others if carrier.release > now], True):
            self._keep(board.trips)

    def _hold(self, board: Board, index: int, rhythm: Rhythm | None, carriers: list[Carrier]) -> bool:
        """Books a run that may not leave its cycle."""
        situation, cycle = self.situation, self.situation.batch.runs[index].cycle
        found = rhythm and soonest(board, rhythm, carriers, self.budget)
        if rhythm and found and keeps_pace(situation, cycle, found[0]):
            for carrier, trip in found[0].items():
                board.book(carrier, trip)
            self.paces[index] = round(situation.timing.seconds(rhythm.period) / rhythm.repeats, 9)
            return True
        if rhythm is None:
            why = f"no cycle was found for run {index + 1} within `every {cycle.every}`"
        elif found:
            why = f"the cycles of run {index + 1} differ, and it has too few to keep `every {cycle.every}` on average"
        else:
            why = f"the cycle of run {index + 1} needs something that stays out of service"
        if index in self.commissioned:
            raise refusal(situation.line, self.commissioned[index][0], why)
        situation.notes.append(why)
        return False

    def _rhythms(self, budget: Budget) -> None:
        """Many like carriers run best in a cycle: all in one mix, or one recipe after another."""
        situation = self.situation
        waiting = self._urgent_first(situation.waiting)
        mix, recipes = main_mix(waiting), dict.fromkeys(carrier.recipe.name for carrier in waiting)
        apart = 1 < len(recipes) <= len(waiting) // 4 and not situation.batch.in_order
        apart = apart and len({carrier.job.priority for carrier in waiting}) == 1
        if mix and not budget.over and (rhythm := rhythm_of(situation, mix, budget.share(0.55 if apart else 0.95))):
            self._offer(on_rhythm(situation, rhythm, waiting), fills=True)
        queues = []
        for number, name in enumerate(recipes if apart and not budget.over else ()):
            own = [carrier for carrier in waiting if carrier.recipe.name == name]
            rhythm = rhythm_of(situation, Cycle([name]), budget.share(0.9 / (len(recipes) - number)))
            queues.append(on_rhythm(situation, rhythm, own) if rhythm else [(carrier, None) for carrier in own])
            self._tell()
        if queues:
            self._offer(*queues, fills=True)

    def _exact(self, start: Trips | None) -> Exact:
        situation = self.situation
        allowed = {carrier: situation.leeway(carrier, trip) for carrier, trip in self._live.items()}

        def tell(finish: int | None) -> None:
            self._tell(min(finish, finish_of(situation, self.best)) if finish and self.best else finish)

        return Exact(situation, situation.carriers, allowed, self.chosen, start, bound=self.bound, tell=tell)

    def _model(self, budget: Budget) -> bool:
        """Says whether nothing is left to search."""
        situation, exact = self.situation, self._exact(self.best)
        allowed = exact.allowed
        if situation.batch.aim == "finish":
            exact.soonest(budget.share(0.95))
        elif self.best is None or lateness_of(situation, self.best):
            exact.least_lateness(budget.share(0.8))
        forced = all(self._is_forced(carrier, allowed[carrier]) for carrier in allowed)
        whole, self.restricted_bound = (
            forced and not situation.restrictions,
            max(self.restricted_bound, exact.bound * forced),
        )
        self.proved = exact.proved and whole
        if exact.proved and not whole and not situation.restrictions:
            situation.notes.append("no plan is better unless it shares out the overstays or margins otherwise")
        exact.polish(budget)
        self.best = exact.best
        if whole and exact.bound > self.bound:
            self.bound, self.bound_rests_on = exact.bound, "the search"
        return exact.proved or self._meets_bound()

    def _is_forced(self, carrier: Carrier, leeway: Mapping[int, int]) -> bool:
        """Whether every plan loses that much. If not, one that shares the loss out otherwise might end sooner."""
        situation = self.situation
        return all(
            leeway[hop.step] == -situation.margin(carrier, hop.step, hop.source)
            or (hop.step == carrier.step and hop.start == earliest_lift(self._empty, carrier))
            for hop in self._live[carrier]
            if hop.step in leeway
        )

    def _in_order_of_entry(self) -> list[Carrier]:
        return sorted(self.situation.waiting, key=lambda carrier: (self.best or {})[carrier][0].start)

    def _reorder(self, budget: Budget, most: int) -> None:
        """Takes the last carriers out, `most` at a time, and lets them in again in a slightly different order."""
        chance, board = self._chance, None
        while self.best is not None and not budget.over and not self._meets_bound():
            order = self._in_order_of_entry()[-most:]
            if not order:
                return
            board = board or self._board_of(self.best)
            tail = order[-max(1, int(len(order) * chance.random() ** 3)) :]
            for carrier in tail:
                board.cancel(carrier)
            for _ in range(chance.randint(0, 3)):
                tail.insert(chance.randrange(len(tail)), tail.pop(chance.randrange(len(tail))))
            queue = [(carrier, None) for carrier in admissible(self.situation, tail)]
            if not (admit(board, queue, budget, chance.random() < 0.3) and self._keep(board.trips)):
                for carrier in tail:
                    if carrier in board.trips:
                        board.cancel(carrier)
                for carrier in tail:
                    board.book(carrier, self.best[carrier])
            self._tell()
