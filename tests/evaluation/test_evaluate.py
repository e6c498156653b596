import json
import shutil

import pytest

from segnet import io
from segnet.annotation import Annotation, Interval, Tier
from segnet.cli import main


@pytest.fixture
def evaluate(corpus, tmp_path):
    """Run the command, and give its exit status and each system's metrics."""

    def run(*keys, reference=corpus):
        status = main(["evaluate", f"reference={reference}", f"out={tmp_path / 'scores'}", "report=false", *keys])
        path = tmp_path / "scores/metrics.json"
        return status, json.loads(path.read_text())["systems"] if path.exists() else None

    return run


def delayed(corpus, folder, seconds):
    for path in corpus.rglob("*.TextGrid"):
        labels = io.read_labels(path)
        tiers = tuple(tier.crop(-seconds, labels.duration - seconds) for tier in labels.interval_tiers)
        io.write_labels(Annotation(tiers, labels.duration), folder / path.relative_to(corpus))
    return folder


def write(path, duration=2.0, **tiers):
    built = (Tier(name, (Interval(*each) for each in intervals)) for name, intervals in tiers.items())
    io.write_labels(Annotation(tuple(built), duration), path)
    return path


def test_hypotheses_stand_side_by_side(evaluate, corpus, tmp_path, capsys):
    near, far = delayed(corpus, tmp_path / "near/out", 0.015), delayed(corpus, tmp_path / "far/out", 0.03)
    status, systems = evaluate(f"hypothesis=[{near},{far}]")
    assert status == 0
    assert [systems["near/out"]["phones"][name] for name in ("f1", "within_10ms", "within_20ms")] == [1, 0, 1]
    assert [systems["far/out"]["words"][name] for name in ("within_20ms", "within_50ms")] == [0, 1]
    assert "|Alignedwithin20ms|100.0|0.0|" in capsys.readouterr().out.replace(" ", "")


def test_unpaired_files_are_listed_and_a_missing_one_costs(evaluate, corpus, tmp_path, capsys):
    found = delayed(corpus, tmp_path / "out", 0)
    lost = min(found.rglob("*.TextGrid"))
    lost.rename(found / "stray.TextGrid")
    status, systems = evaluate(f"hypothesis={found}")
    assert status == 1
    assert systems["out"]["phones"]["missing"] == [f"awb/{lost.stem}"]
    assert systems["out"]["phones"]["precision"] == 1 > 0.8 > systems["out"]["phones"]["recall"]
    errors = capsys.readouterr().err
    assert lost.stem in errors
    assert "stray" in errors


def test_a_broken_hypothesis_counts_as_missing(evaluate, corpus, tmp_path):
    found = delayed(corpus, tmp_path / "out", 0)
    min(found.rglob("*.TextGrid")).write_text("not a TextGrid")
    status, systems = evaluate(f"hypothesis={found}")
    assert (status, len(systems["out"]["phones"]["missing"])) == (1, 1)


def test_a_method_scores_as_its_written_labels_do(evaluate, corpus, tmp_path):
    assert main(["infer", f"input={corpus}", f"out={tmp_path / 'out'}", "method=energy_zcr", "workers=1"]) == 0
    status, systems = evaluate("method=energy_zcr", f"hypothesis={tmp_path / 'out'}")
    assert status == 0
    assert systems["energy_zcr"]["score"] == systems["out"]["score"] > 0.9


@pytest.mark.parametrize(("rule", "edge"), [("maximal_onset", 0.3), ("persian", 0.5)])
def test_reference_syllables_come_from_the_phones(evaluate, tmp_path, rule, edge):
    phones = [(0.1, 0.3, "AH0"), (0.3, 0.4, "S"), (0.4, 0.5, "T"), (0.5, 0.6, "R"), (0.6, 0.9, "EY1")]
    reference = write(tmp_path / "astray.TextGrid", phones=phones)
    found = write(tmp_path / "found.TextGrid", syllables=[(0.1, edge, "syllable"), (edge, 0.9, "syllable")])
    _, systems = evaluate(f"hypothesis={found}", f"syllable_rule={rule}", reference=reference)
    assert systems["found.TextGrid"]["syllables"]["f1"] == 1


def test_tiers_with_other_names(evaluate, tmp_path):
    talk = [(0.5, 1.0, "x")]
    reference = write(tmp_path / "a.TextGrid", notes=[(0.1, 0.2, "y")], talk=talk)
    found = write(tmp_path / "a.txt", labels=[*talk, (1.25, 1.75, "x")])
    _, systems = evaluate(f"hypothesis={found}", "tier=talk", "kind=speech", reference=reference)
    assert systems["a.txt"]["speech"]["frame_precision"] == 0.5


def test_phones_of_no_inventory_are_still_scored(evaluate, tmp_path, capsys):
    reference = write(tmp_path / "a.TextGrid", phones=[(0.5, 1.0, "#1#"), (1.0, 1.2, "#2#")])
    status, systems = evaluate(f"hypothesis={reference}", reference=reference)
    assert (status, systems["a.TextGrid"]["phones"]["f1"]) == (0, 1)
    assert "#1#" in capsys.readouterr().err


def test_timit_against_its_phonemic_labels(evaluate, data):
    keys = (f"hypothesis={data}/timit_arpabet/test", "tier=phones", "join_closures=true")
    status, systems = evaluate(*keys, reference=data / "timit/test")
    phones = systems["timit_arpabet/test"]["phones"]
    assert (status, phones["files"]) == (0, 32)
    assert phones["f1"] > 0.995


def test_results_of_others_are_not_replaced(evaluate, corpus, tmp_path):
    (tmp_path / "scores").mkdir()
    (tmp_path / "scores/metrics.json").write_text('{"systems": "mine"}')
    assert evaluate(f"hypothesis={corpus}") == (1, "mine")
    assert evaluate(f"hypothesis={corpus}", "overwrite=true")[0] == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ([], "needs hypothesis= or method="),
        (["hypothesis={tmp}/nowhere"], "no such file"),
        (["hypothesis={tmp}/empty"], "no label file matches"),
        (["hypothesis={corpus}", "tolerance.phones=20"], "give seconds"),
        (["hypothesis={corpus}", "syllable_rule=persain"], "did you mean 'persian'"),
        (["hypothesis={corpus}", "tier=nothing"], "'phones'"),
        (["method=energy_zcr", "tier=phones"], "none of its tiers"),
    ],
)
def test_mistakes_are_explained(evaluate, corpus, tmp_path, capsys, keys, message):
    (tmp_path / "empty").mkdir()
    assert evaluate(*(key.format(tmp=tmp_path, corpus=corpus) for key in keys)) == (1, None)
    assert message in capsys.readouterr().err


def test_audio_may_lie_elsewhere(evaluate, corpus, tmp_path, capsys):
    labels = shutil.copytree(corpus, tmp_path / "labels", ignore=shutil.ignore_patterns("*.flac"))
    assert evaluate("method=energy_zcr", reference=labels)[0] == 1
    assert "audio=" in capsys.readouterr().err
    assert evaluate("method=energy_zcr", f"audio={corpus}", reference=labels)[0] == 0


def test_a_hypothesis_within_the_reference_s_folder_is_no_reference(evaluate, corpus, tmp_path):
    inside = delayed(corpus, tmp_path / "out", 0.015).rename(corpus / "out")
    status, systems = evaluate(f"hypothesis={inside}")
    assert (status, systems["out"]["phones"]["files"], systems["out"]["phones"]["within_10ms"]) == (0, 3, 0)
