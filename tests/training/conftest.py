import shutil

import pytest

from segnet.corpora import DEMO_ROOT


@pytest.fixture(scope="session")
def corpus(tmp_path_factory):
    """Three sentences of each of three voices."""
    root = tmp_path_factory.mktemp("voices") / "corpus"
    for voice in ("awb", "kal16", "rms"):
        (root / voice).mkdir(parents=True)
        for path in sorted((DEMO_ROOT / voice).iterdir())[:9]:
            shutil.copy(path, root / voice)
    return root
