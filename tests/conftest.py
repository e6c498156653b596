import functools
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real labelled speech."""
    if not os.environ.get("SEGNET_DATA"):
        pytest.skip("needs real speech: set SEGNET_DATA")
    return Path(os.environ["SEGNET_DATA"])


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory):
    """Keep the tests out of the user's cache, and the user's cache out of the tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEGNET_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session", autouse=True)
def events_weights():
    """`events` has no weights of its own, and is tested with every other method all the same."""
    from segnet.methods import events
    from tests.events.syllables import WEIGHTS

    load = events.EventsMethod.__init__

    @functools.wraps(load)
    def with_weights(method, *, weights=None, **keys):
        load(method, weights=weights or WEIGHTS, **keys)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(events.EventsMethod, "__init__", with_weights)
        yield
