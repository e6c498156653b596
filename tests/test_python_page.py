import re
from pathlib import Path

import segnet

PAGE = Path(__file__).parents[1] / "docs" / "python.md"


def test_the_examples_of_the_python_page_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL):
        exec(example, names)
    assert segnet.io.read_labels("talk.TextGrid")["syllables"].labels == names["annotation"]["syllables"].labels
    assert names["refined"]["words"].labels == names["aligned"]["words"].labels
    assert names["bands"].edges.grad.any()
