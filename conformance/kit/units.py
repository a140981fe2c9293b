"""The same problem in other units, or about another origin. The method takes the same steps."""

from msgspec.structs import replace

from boxls.conformance.kit.problem import KitProblem, Point, bounds_of


def in_units(problem: KitProblem, length: float, value: float) -> KitProblem:
    """With every x multiplied by `length`, and f by `value`. Powers of two lose no bit."""

    def times(numbers: Point, factor: float) -> Point:
        return tuple(number * factor for number in numbers)

    f, m, box, curvature = problem.objective, problem.method, problem.box, value / length / length
    well = f.well
    if well is not None:
        level = well.value if isinstance(well.value, str) else well.value * value
        well = replace(
            well, centre=times(well.centre, length), radius=well.radius * length, value=level
        )
    objective = replace(
        f,
        centre=times(f.centre, length),
        constant=f.constant * value,
        linear=times(f.linear, value / length),
        hessian=tuple(times(row, curvature) for row in f.hessian),
        well=well,
    )
    if m is not None:
        m = replace(m, initial_step=times(m.initial_step, length), gamma=m.gamma * curvature)
    lower, upper = (bounds_of(times(ends, length)) for ends in (box.lower, box.upper))
    return KitProblem(objective, lower, upper, times(problem.x0, length), m)


def shifted(problem: KitProblem, offset: Point, constant: float = 0.0) -> KitProblem:
    """With `offset` added to x, and `constant` to f."""

    def moved(point: Point) -> Point:
        return tuple(x_i + by for x_i, by in zip(point, offset, strict=True))

    f, box = problem.objective, problem.box
    well = f.well and replace(f.well, centre=moved(f.well.centre))
    objective = replace(f, centre=moved(f.centre), constant=f.constant + constant, well=well)
    lower, upper = bounds_of(moved(box.lower)), bounds_of(moved(box.upper))
    return KitProblem(objective, lower, upper, moved(problem.x0), problem.method)
