"""Moves on a permutation. Each is a row of a kind and three positions, i < j < k or i < k.

An exchange swaps the blocks [i, j) and [j, k): an insertion if one of them is a single element. A
swap and a reversal work on [i, k).
"""

import numpy as np

from pymoo_medad._jit import kernel, subroutine
from pymoo_medad._rng import below, open_stream, uniform
from pymoo_medad.search.blackbox.tour_hashes import has_seen, hash_of

INSERTION, BLOCK, SWAP, REVERSAL = range(4)
N_KINDS = 4
N_RANGES = 3
MOVE_FIELDS = 4
N_ARMS = N_KINDS * N_RANGES
"""An arm is a kind of move over short, middling or long distances."""
_LONGEST_BLOCK = 8


@subroutine
def _draw(arm: int, low: int, high: int, stream: np.ndarray, move: np.ndarray) -> None:
    kind = arm // N_RANGES
    size = high - low
    shortest = 2 if kind == INSERTION else min(3, size)
    power = (arm % N_RANGES + uniform(stream, 0)) / N_RANGES
    length = min(int(shortest * ((size + 1) / shortest) ** power), size)
    # Ranges that would stick out are pushed in, so that the ends move as often as the middle.
    i = min(max(low - 1 + below(stream, 0, size - length + 3), low), high - length)
    block = 1
    if kind == BLOCK and length >= 4:
        block = 2 + int(uniform(stream, 0) ** 2 * (min(length // 2, _LONGEST_BLOCK) - 1))
    move[0] = kind
    move[1] = i
    move[3] = i + length
    move[2] = i + block if uniform(stream, 0) < 0.5 else i + length - block


@kernel
def draw_moves(
    arms: np.ndarray, low: int, high: int, key: int, stream: np.ndarray, moves: np.ndarray
) -> None:
    """Fill `moves[row]` with moves of `arms[row]` between the positions `low` and `high`."""
    stream[0] = open_stream(key, np.int64(0))
    for row in range(len(arms)):
        for slot in range(moves.shape[1]):
            _draw(arms[row], low, high, stream, moves[row, slot])


@subroutine
def source(kind: int, i: int, j: int, k: int, position: int) -> int:
    """Where the element comes from that the move puts at a position in [i, k)."""
    if kind == REVERSAL or (kind == SWAP and position in (i, k - 1)):
        return i + k - 1 - position
    if kind == SWAP:
        return position
    return position + j - i if position < i + k - j else position + j - k


@subroutine
def _apply(parent: np.ndarray, move: np.ndarray, child: np.ndarray) -> None:
    for position in range(len(parent)):
        origin = position
        if move[1] <= position < move[3]:
            origin = source(move[0], move[1], move[2], move[3], position)
        child[position] = parent[origin]


@kernel
def make_best_unseen(
    parents: np.ndarray,
    moves: np.ndarray,
    ratings: np.ndarray,
    seen: np.ndarray,
    children: np.ndarray,
    made: np.ndarray,
) -> None:
    """Make each parent's lowest-rated move that gives a new tour, and note which in `made`.

    If none does, `made` is -1. The ratings of the moves that were tried become infinite.
    """
    for row in range(len(parents)):
        made[row] = -1
        for _ in range(moves.shape[1]):
            slot = ratings[row].argmin()
            ratings[row, slot] = np.inf
            _apply(parents[row], moves[row, slot], children[row])
            if not has_seen(seen, hash_of(children[row])):
                made[row] = slot
                break
