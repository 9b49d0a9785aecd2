"""What the diagram says of a bar or a line, on it and on hover."""

from collections.abc import Iterator

from timeway.dsl.window import Window
from timeway.pictures.line.scene import Scene
from timeway.pictures.line.stays import Bar, Stay
from timeway.pictures.line.tracks import Stretch
from timeway.reports.text import number

_CRITICAL = "On the critical chain"


def labels(scene: Scene, stay: Stay) -> tuple[str, ...]:
    """From the longest to the shortest. Where all carriers are alike, only the time is news."""
    name, seconds = scene.name_of(stay.carrier, stay.recipe), f"{number(stay.seconds, 1)} s"
    if scene.line.cycle and len(scene.line.cycle.carriers) == 1:
        return (seconds,)
    return f"{name} · {seconds}", name, stay.carrier if scene.line.batch else f"#{stay.carrier}"


def of_window(window: Window) -> str:
    least, most = number(window.minimum), None if window.maximum is None else number(window.maximum)
    return f"{least} s or more" if most is None else f"exactly {least} s" if least == most else f"{least} to {most} s"


def of_bar(scene: Scene, bar: Bar) -> Iterator[str]:
    stay = bar.stay
    yield f"{scene.name_of(stay.carrier, stay.recipe)} in {stay.place}"
    if stay.kind == "soak":
        yield f"Soak {number(stay.seconds)} s, window {of_window(stay.window)}"
    else:
        yield f"{stay.kind.capitalize()} {number(stay.seconds)} s"
    yield scene.during(bar.start, bar.end)
    if stay.over:
        yield f"Overstay: {number(stay.over)} s past the maximum"
    if scene.critical.has("stay", stay.carrier, stay.step):
        yield _CRITICAL


def of_run(scene: Scene, hoist: str, run: list[Stretch]) -> Iterator[str]:
    step, end = run[0].step, run[-1].step.end
    yield f"{hoist}: {of_stretch(scene, run[0], whole_move=True)}"
    yield f"{scene.during(step.start, end)}, {number(end - step.start)} s"
    if len(run) > 1:
        yield ", ".join(f"{each.step.action} {number(each.step.end - each.step.start, 1)} s" for each in run)
    yield step.remark
    if is_critical(scene, run[0]):
        yield _CRITICAL
    if step.move and run[0].loaded and scene.critical.has("clearance", step.move.carrier, step.move.step):
        yield "The critical chain waits here, to keep clear of another hoist"


def of_stretch(scene: Scene, stretch: Stretch, whole_move: bool = False) -> str:
    step, move = stretch.step, stretch.step.move
    if move and stretch.loaded:
        action = "move" if whole_move else step.action
        return f"{action} {scene.name_of(move.carrier, move.recipe)}, {move.source} → {move.target}"
    way = " at" if step.source == step.target else " to"
    return step.action + f"{way} {step.target}" * bool(step.target)


def is_critical(scene: Scene, stretch: Stretch) -> bool:
    """Letting go of one carrier is part of the way to the next, but is too short to mark."""
    move = stretch.bound_for
    if move is None or stretch.step.action == "release":
        return False
    return scene.critical.has("move" if stretch.loaded else "empty", move.carrier, move.step)
