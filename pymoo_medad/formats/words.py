"""The words of a heading, a title or a name."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from pymoo_medad._checks import name_key

_LONGEST = 200
# Within latlon, within camelCase, and after the capitals of TWStart
_WORD_BREAK = re.compile(r"(?i:lat|lon|lng)(?=(?i:lat|lon|lng))|[a-z](?=[A-Z])|[A-Z](?=[A-Z][a-z])")


@lru_cache(maxsize=4096)
def words_in(text: str) -> tuple[str, ...]:
    """In lower case and without accents."""
    spaced = _WORD_BREAK.sub(r"\g<0> ", text[:_LONGEST])
    letters = unicodedata.normalize("NFD", name_key(spaced))
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W\d_]+|\d+", unaccented))


def counts_up(labels: Sequence[object]) -> bool:
    """From 0 or from 1."""
    texts = [str(label) for label in labels]
    return any(texts == [str(k + first) for k in range(len(texts))] for first in (0, 1))
