"""The one place that picks the search for a problem."""

from dataclasses import dataclass

import numpy as np

from pymoo_medad.problems.data import ProblemData
from pymoo_medad.search.blackbox.parameters import BlackboxParameters
from pymoo_medad.search.blackbox.search import BlackboxSearch
from pymoo_medad.search.edges.parameters import DENSE, DENSE_CITIES, EdgeParameters
from pymoo_medad.search.edges.search import EdgeSearch
from pymoo_medad.search.protocol import Search, Task
from pymoo_medad.search.routing.parameters import LARGE, LARGE_FROM, RoutingParameters
from pymoo_medad.search.routing.search import RoutingSearch


@dataclass(frozen=True)
class SearchParameters:
    """The tuning of each search, under its name."""

    edges: EdgeParameters = EdgeParameters()
    dense_edges: EdgeParameters = DENSE
    blackbox: BlackboxParameters = BlackboxParameters()
    routing: RoutingParameters = RoutingParameters()
    large_routing: RoutingParameters = LARGE


def choose_search(data: ProblemData, has_repair: bool) -> str:
    """The name of the best search for the problem."""
    # A repair, or an edge that only the prior forbids, is a rule that no edge cost shows.
    own_prior = None if data.given_prior is data.costs else data.given_prior
    prior_forbids = own_prior is not None and own_prior.max() == np.inf
    if has_repair or prior_forbids:
        return BlackboxSearch.name
    if data.sums_costs:
        return EdgeSearch.name
    if data.follows_rules:
        return RoutingSearch.name
    return BlackboxSearch.name


def make_search(name: str, task: Task, parameters: SearchParameters) -> Search:
    if name == EdgeSearch.name:
        data = task.data
        is_dense = data.symmetric and len(data.edge_costs) == 2 and data.n_cities in DENSE_CITIES
        return EdgeSearch(task, parameters.dense_edges if is_dense else parameters.edges)
    if name == RoutingSearch.name:
        assert task.data.routing is not None
        is_large = len(task.data.routing.rules.stops) >= LARGE_FROM
        return RoutingSearch(task, parameters.large_routing if is_large else parameters.routing)
    if name == BlackboxSearch.name:
        return BlackboxSearch(task, parameters.blackbox)
    raise ValueError(f"this release of pymoo-medad has no search called {name!r}; upgrade it")
