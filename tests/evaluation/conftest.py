import shutil

import pytest

from segnet.corpora import DEMO_ROOT


@pytest.fixture
def corpus(tmp_path):
    """Three demo sentences with their TextGrids, in a folder with an awkward name."""
    folder = tmp_path / "my corpus, [é]=1"
    (folder / "awb").mkdir(parents=True)
    for audio in sorted(DEMO_ROOT.glob("awb/*.flac"))[:3]:
        for path in (audio, audio.with_suffix(".TextGrid")):
            shutil.copy(path, folder / "awb")
    return folder
