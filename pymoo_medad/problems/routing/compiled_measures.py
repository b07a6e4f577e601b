"""Giving the kernels compiled functions in place of Python's, where those agree."""

import warnings

import numpy as np

from pymoo_medad.problems.routing.evaluation import measure
from pymoo_medad.problems.routing.rules import Rules
from pymoo_medad.problems.routing.walking.network import Network
from pymoo_medad.problems.routing.written.compiling import Compiled, UncompilableError, compiled
from pymoo_medad.problems.routing.written.views import TIMES

_N_SAMPLES = 8
_TOLERANCE = 1e-9


def speed_up(rules: Rules, network: Network) -> list[Compiled]:
    """For the measures that the problem counts. Returns what the network now points to."""
    in_use = []
    for number in rules.written:
        name = rules.measure_table.rows[number].name
        try:
            in_use.append(_install(rules, network, number - network.written.first, name))
        except UncompilableError as reason:
            message = f"the measure {name!r} runs as plain Python, which is far slower: {reason}"
            warnings.warn(message, stacklevel=2)
    return in_use


def _install(rules: Rules, network: Network, k: int, name: str) -> Compiled:
    rng = np.random.default_rng(0)
    plans = np.array([rng.permutation(network.encoding.size) for _ in range(_N_SAMPLES)])
    wanted = [network.written.first + k]
    in_python = measure(network, plans, wanted)
    own = compiled(rules.route_measures[name], len(rules.table_names), rules.n_loads)
    if rules.travel_time is None and own.fields & TIMES:
        raise UncompilableError("it may read times, and the problem has no clock")

    functions = network.written.functions.copy()
    functions["compiled"][k] = own.code.address
    trying = network._replace(written=network.written._replace(functions=functions))
    if not np.allclose(measure(trying, plans, wanted), in_python, rtol=_TOLERANCE, atol=0):
        raise UncompilableError("numba's version of it gives other values")
    reads = bool(own.fields & TIMES), "legs" in own.fields, "loads" in own.fields
    network.written.functions[k] = own.code.address, functions["python"][k], *reads
    return own
