import warnings

import pytest


@pytest.fixture(autouse=True)
def no_reader_warns():
    """A reader is sure, or it stops."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield
