"""The catch-at-age model at its start values, where no fit is needed."""

from muppy.methods.catch_at_age.equations.likelihood import evaluate


def at_start(problem):
    """The evaluation at the start values, and N, F and M behind it."""
    result = evaluate(problem.layout.start, problem.model)
    return result, result.past.numbers, result.past.f, result.past.biology.natural_mortality


def start_of(problem, name):
    return problem.layout.natural(problem.layout.start)[problem.layout.names.index(name)]
