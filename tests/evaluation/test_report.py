import html
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
import soundfile

from segnet.annotation import Annotation, Interval, Point, PointTier, Tier
from segnet.cli import main
from segnet.errors import SegnetWarning
from segnet.evaluation import Comparison, write_report
from segnet.io import Recording

MARKUP = '<b>"ʃ"</b><script>document.title="ran"</script>'

# Clicks the interval that starts at 31 s, and notes what the page then plays.
PROBE = """<script>
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function (when, offset, length) {
  const rate = this.buffer.sampleRate, samples = this.buffer.getChannelData(0);
  const peak = (from, to) => samples.slice(from * rate, to * rate).reduce((a, b) => Math.max(a, b), 0);
  const probe = document.body.appendChild(document.createElement("output"));
  probe.textContent = JSON.stringify({
    length, inside: peak(offset, offset + length), before: peak(0, offset - 0.01), title: document.title,
    label: clicked.textContent, picture: document.querySelector("img").naturalWidth,
    requests: performance.getEntriesByType("resource").length,
  });
  start.call(this, when, offset, length);
  waiting = false;
};
let waiting = true;
const clicked = document.querySelector('span[data-start="31.0000"]');
onload = async () => {
  clicked.click();
  while (waiting) await fetch("data:,").then((response) => response.text());  // holds virtual time back
};
</script>"""


def phones(*intervals):
    return Annotation((Tier("phones", (Interval(*interval) for interval in intervals)),), 40.0)


@pytest.fixture
def report(tmp_path):
    """A report on 40 s of silence with a tone from 31 to 31.5 s, where the only errors are."""
    samples = np.zeros(40 * 8000)
    samples[31 * 8000 : 31 * 8000 + 4000] = 0.1 * np.sin(np.arange(4000) / 3)
    soundfile.write(tmp_path / "tone.wav", samples, 8000)
    reference = phones((2, 3, "a"), (31, 31.5, MARKUP))
    systems = {"<i>early</i>": {MARKUP: phones((2, 3, "a"), (30.5, 31.2, "b"))}, "exact": {MARKUP: reference}}
    recordings = {MARKUP: Recording("tone", tmp_path / "tone.wav")}
    write_report(tmp_path / "report.html", Comparison({MARKUP: reference}, systems), recordings)
    return tmp_path / "report.html"


def test_labels_and_names_stay_text(report):
    page = report.read_text("utf-8")
    assert "<b>" not in page
    assert "<i>" not in page
    assert page.count("<script>") == 1


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs chromium")
def test_a_click_plays_the_interval_in_a_browser(report, tmp_path):
    report.write_text(report.read_text("utf-8") + PROBE, "utf-8")
    offline = ["--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND"]
    options = ["--headless", "--no-sandbox", "--disable-gpu", f"--user-data-dir={tmp_path / 'profile'}", *offline]
    command = ["chromium", *options, "--virtual-time-budget=60000", "--dump-dom", report.as_uri()]
    page = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    played = json.loads(html.unescape(re.search("<output>(.*)</output>", page)[1]))
    assert played["length"] == pytest.approx(0.5)
    assert played["inside"] > 0.8 > 0.01 > played["before"]
    assert (played["label"], played["picture"], played["requests"]) == (MARKUP, 1000, 0)
    assert played["title"].startswith("segnet")


def test_the_command_writes_every_section(corpus, tmp_path):
    assert main(["evaluate", f"reference={corpus}", f"hypothesis={corpus}", "method=fuzzy", f"out={tmp_path}"]) == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    for part in ("100.0 to 100.0", "F1 against tolerance", "fricative to vowel", "Durations by manner", "Inserted"):
        assert part in page
    assert page.count('data-audio="') == 3
    assert not re.search("https?:", page)


def test_audio_that_cannot_be_read_leaves_the_tiers(tmp_path):
    comparison = Comparison({"a": phones((1, 2, "a"))}, {"x": {"a": phones()}})
    with pytest.warns(SegnetWarning, match="gone.wav"):
        write_report(tmp_path / "report.html", comparison, {"a": Recording("a", tmp_path / "gone.wav")})
    assert 'data-start="1.0000"' in (tmp_path / "report.html").read_text("utf-8")


def test_an_annotation_draws_itself():
    drawn = phones((10, 20, MARKUP)).with_tier(PointTier("tones", (Point(30, "H*"),)))._repr_html_()
    assert "left:25.000%;width:25.000%" in drawn
    assert "H*" in drawn
    assert "<b>" not in drawn
    assert "phones" in Annotation((Tier("phones"),), 0.0)._repr_html_()


def test_a_long_annotation_shows_its_beginning():
    long = Annotation((Tier("phones", (Interval(n / 10, (n + 1) / 10, "a") for n in range(5000))),), 500.0)
    assert "The first 60.0 s of 500.0 s" in long._repr_html_()
