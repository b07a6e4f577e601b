from functools import partial

import pytest

from pymoo_medad import MEDAD, MOTSP, BicriterionAnt, MemeticMEDAD, random_motsp

ALL = {
    "medad": partial(MEDAD, pop_size=20),
    "steady": partial(MEDAD, pop_size=20, steady_state=True),
    "ant": partial(BicriterionAnt, pop_size=20),
    "memetic": partial(MemeticMEDAD, pop_size=20),
}


class OwnEvaluation(MOTSP):
    """The same costs, but no search may price a move from them."""

    def _evaluate(self, x, out, *args, **kwargs):
        super()._evaluate(x, out)


@pytest.fixture(params=ALL)
def make(request):
    return ALL[request.param]


@pytest.fixture(params=[name for name in ALL if name != "ant"])
def make_decomposing(request):
    return ALL[request.param]


@pytest.fixture
def problem():
    # Costs that are no whole numbers show any dependence on the order of summing.
    return MOTSP(random_motsp(25, seed=1).costs / 7)


@pytest.fixture(params=[MOTSP, OwnEvaluation])
def any_problem(request, problem):
    return request.param(problem.costs)
