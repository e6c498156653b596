"""One short dialogue in each form of timed transcript."""

import json
from itertools import pairwise

TURNS = [(0.5, 2.0, "Ann", "Good morning, Ben."), (2.25, 4.0, "Ben", "It is late."), (61.5, 63.0, "Ann", "So it is.")]


def clock(time, mark="."):
    return f"00:{int(time // 60):02}:{time % 60:06.3f}".replace(".", mark)


def rows(row, head="", tail="", turns=TURNS):
    lines = (
        row.format(n=n, a=a, b=b, A=clock(a), B=clock(b), ms=round(1000 * a), MS=round(1000 * b), who=who, text=text)
        for n, (a, b, who, text) in enumerate(turns, 1)
    )
    return head + "".join(lines) + tail


def srt(turns=TURNS, row="{}"):
    cues = (f"{clock(a, ',')} --> {clock(b, ',')}\n{row.format(text, who=who)}" for a, b, who, text in turns)
    return "".join(f"{number}\n{cue}\n\n" for number, cue in enumerate(cues, 1))


def textgrid(tiers, end):
    """`tiers` maps names to (start, end, label), with no gaps filled."""
    text = f'File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n{end}\n<exists>\n{len(tiers)}\n'
    for name, items in tiers.items():
        edges = sorted({0, end, *(time for a, b, _ in items for time in (a, b))})
        labels = {a: label.replace('"', '""') for a, _, label in items}
        text += f'"IntervalTier"\n"{name}"\n0\n{end}\n{len(edges) - 1}\n'
        text += "".join(f'{a}\n{b}\n"{labels.get(a, "")}"\n' for a, b in pairwise(edges))
    return text


def by_speaker(turns):
    return {who: [(a, b, text) for a, b, name, text in turns if name == who] for _, _, who, _ in turns}


def elan(turns=TURNS, origin=0):
    """As field linguists have it: the times are on `ref@NAME`, with the text and its translation depending on that."""
    slots, tiers = "", ""
    for who, items in by_speaker(turns).items():
        ref = tx = ft = ""
        for a, b, text in items:
            n = round(1000 * a)
            slots += f'<TIME_SLOT TIME_SLOT_ID="ts{n}" TIME_VALUE="{n - origin}"/>'
            slots += f'<TIME_SLOT TIME_SLOT_ID="ts{n + 1}" TIME_VALUE="{round(1000 * b) - origin}"/>\n'
            times = f'TIME_SLOT_REF1="ts{n}" TIME_SLOT_REF2="ts{n + 1}"'
            ref += _annotation("ALIGNABLE", n, times, f"talk.{n}")
            tx += _annotation("REF", n + 1, f'ANNOTATION_REF="a{n}"', text)
            ft += _annotation("REF", n + 2, f'ANNOTATION_REF="a{n + 1}"', "Ganz andere Worte")
        tiers += f'<TIER LINGUISTIC_TYPE_REF="time" PARTICIPANT="{who}" TIER_ID="ref@{who}">{ref}</TIER>\n'
        tiers += f'<TIER LINGUISTIC_TYPE_REF="same" PARENT_REF="ref@{who}" TIER_ID="tx@{who}">{tx}</TIER>\n'
        tiers += f'<TIER LINGUISTIC_TYPE_REF="same" PARENT_REF="tx@{who}" TIER_ID="ft@{who}">{ft}</TIER>\n'
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<ANNOTATION_DOCUMENT AUTHOR="" DATE="2020-01-01T00:00:00Z" FORMAT="3.0" VERSION="3.0"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="EAFv3.0.xsd">
<HEADER MEDIA_FILE="" TIME_UNITS="milliseconds">
<MEDIA_DESCRIPTOR MEDIA_URL="file:///talk.wav" RELATIVE_MEDIA_URL="./talk.wav" MIME_TYPE="audio/x-wav"
    TIME_ORIGIN="{origin}"/>
</HEADER>
<TIME_ORDER>{slots}</TIME_ORDER>
{tiers}<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="time" TIME_ALIGNABLE="true"/>
<LINGUISTIC_TYPE LINGUISTIC_TYPE_ID="same" CONSTRAINTS="Symbolic_Association" TIME_ALIGNABLE="false"/>
<CONSTRAINT STEREOTYPE="Symbolic_Association" DESCRIPTION="one to one"/>
</ANNOTATION_DOCUMENT>
"""


def _annotation(kind, number, attributes, value):
    inner = f'{kind}_ANNOTATION ANNOTATION_ID="a{number}" {attributes}'
    return f"<ANNOTATION><{inner}><ANNOTATION_VALUE>{value}</ANNOTATION_VALUE></{kind}_ANNOTATION></ANNOTATION>\n"


def _json(key, item):
    items = [item(*turn) for turn in TURNS]
    return json.dumps({"text": "all of it", key: items} if key else items)


WITH_SPEAKERS = {
    "labels.srt": srt(row="{who}: {}"),
    "whisperx.srt": srt(row="[{who}]: {}"),
    "voices.vtt": rows(
        "cue-{n}\n{A} --> {B} align:start\n<v.loud {who}>{text}</v>\n\nNOTE not\nsaid\n\n",
        "WEBVTT - a title\n\nSTYLE\n::cue { color: red }\n\n",
    ),
    "events.ass": rows(
        "Dialogue: 0,{A},{B},Default,{who},0,0,0,,{{\\i1}}{text}\n",
        "[Script Info]\n\n[Events]\nFormat: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text\n",
    ),
    "whisperx.json": _json(
        "segments",
        lambda a, b, who, text: {
            "start": a,
            "end": b,
            "text": text,
            "speaker": who,
            "words": [{"word": "x", "start": a}],
        },
    ),
    "milliseconds.json": _json(
        "utterances", lambda a, b, who, text: {"start": 1000 * a, "end": 1000 * b, "text": text, "speaker": who}
    ),
    "lines.jsonl": rows('{{"start": {a}, "end": {b}, "speaker": "{who}", "text": "{text}"}}\n'),
    "praat.TextGrid": textgrid(by_speaker(TURNS) | {"notes": [(1, 2, "a door slams")]}, 70),
    "field.eaf": elan(),
    "origin.eaf": elan(origin=250),
    "nist.stm": rows("talk 1 {who} {a} {b} <o,f0,male> {text}\n", ";; a comment\n")
    + "talk 1 inter_segment_gap 63.0 64.0 <o,,unknown> ignore_time_segment_in_scoring\n",
    "childes.cha": rows(
        "*{who}:\t{text} \x15{ms}_{MS}\x15\n%mor:\tn|thing\n\tv|go .\n", "@UTF8\n@Begin\n@Languages:\teng\n", "@End\n"
    ),
    "fave.txt": rows("{who:.1}\t{who}\t{a}\t{b}\t{text}\n"),
    "elan-export.txt": rows("tx@{who}\t{who}\t{A}\t{a}\t{B}\t{b}\t{text}\nft@{who}\t{who}\t{A}\t{a}\t{B}\t{b}\tNein\n"),
    "header.csv": rows('{n},{who},{A},{B},"{text}"\n', "No,Speaker,Start Time,End Time,Transcript\n"),
    "german.csv": rows("{a};{b};{who};{text}\n", "Anfang;Ende;Wer;Wortlaut\n").replace(".5;", ",5;"),
    "printed.txt": rows("[{A} - {B}] {who}: {text}\n"),
}
WITHOUT_SPEAKERS = {
    "styled.srt": srt(row='{{\\an8}}<font color="red"><i>{}</i></font>'),
    "unnumbered.srt": rows("{A} --> {B}\n{text}\n\n"),
    "tight.srt": rows("{n}\n{A} --> {B}\n{text}\n"),
    "youtube.sbv": rows("{A},{B}\n{text}\n\n"),
    "whisper.json": _json("segments", lambda a, b, _, text: {"id": 0, "start": a, "end": b, "text": f" {text}"}),
    "whisper.tsv": rows("{ms}\t{MS}\t{text}\n", "start\tend\ttext\n"),
    "whisper-printed.txt": rows("[{A} --> {B}]  {text}\n"),
    "faster-whisper.txt": rows("[{a:.2f}s -> {b:.2f}s] {text}\n"),
    "whisper-cpp.json": _json(
        "transcription",
        lambda a, b, _, text: {"timestamps": {"from": clock(a, ","), "to": clock(b, ",")}, "text": text},
    ),
    "whisper-cpp.csv": rows('{ms},{MS}," {text}"\n', "start,end,text\n"),
    "transformers.json": _json("chunks", lambda a, b, _, text: {"timestamp": [a, b], "text": text}),
    "durations.json": _json(None, lambda a, b, _, text: {"start": a, "duration": b - a, "text": text}),
    "youtube.json": _json(
        "events", lambda a, b, _, text: {"tStartMs": 1000 * a, "dDurationMs": 1000 * (b - a), "segs": [{"utf8": text}]}
    ),
    "audacity.txt": rows("{a:.6f}\t{b:.6f}\t{text}\n"),
    "spaces.txt": rows("{a} {b} {text}\n"),
    "unquoted.csv": rows("{a},{b},{text}\n"),
    "numbered.tsv": rows("{n}\t{a}\t{b}\t{text}\n"),
    "text-first.csv": rows('"{text}",{a},{b}\n', "text,start (s),end (s)\n"),
}
