import shutil
import struct
import subprocess
import tracemalloc
import warnings

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from segnet.errors import SegnetError, SegnetWarning
from segnet.io import Recording, audio_info, prepare_audio, read_audio, stream_audio
from segnet.io.decoders import BLOCK_FRAMES

RATE = 16_000

pytestmark = pytest.mark.filterwarnings("error::segnet.errors.SegnetWarning")
needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")


def chirp(rate=RATE, seconds=1.0):
    """A sweep that fades in and out. No stretch of it is like another, so a shift in time shows as an error."""
    time = np.arange(round(rate * seconds)) / rate
    return 0.5 * np.sin(np.pi * time / seconds) ** 2 * np.sin(2 * np.pi * (200 + 600 * time / seconds) * time)


def error_of(samples, expected):
    return np.linalg.norm(samples - expected) / np.linalg.norm(expected)


def saved(path, samples=None, rate=RATE, **keys):
    soundfile.write(path, chirp(rate) if samples is None else samples, rate, **keys)
    return path


def ffmpeg(*arguments, **keys):
    subprocess.run(["ffmpeg", "-v", "error", "-nostdin", *map(str, arguments)], check=True, **keys)


@pytest.mark.parametrize(
    ("name", "format", "subtype", "tolerance"),
    [
        ("a.wav", "WAV", "PCM_U8", 0.03),
        ("a.WAV", "WAV", "PCM_16", 1e-3),
        ("a.wav", "WAV", "PCM_24", 1e-5),
        ("a.wav", "WAV", "PCM_32", 1e-5),
        ("a.wav", "WAV", "FLOAT", 1e-5),
        ("a.wav", "WAV", "DOUBLE", 1e-5),
        ("a.wav", "WAV", "ULAW", 0.03),
        ("a.wav", "WAV", "ALAW", 0.03),
        ("a.wav", "WAVEX", "PCM_24", 1e-5),
        ("a.wav", "RF64", "PCM_16", 1e-3),
        ("a.wav", "NIST", "PCM_16", 1e-3),
        ("a.sph", "NIST", "ULAW", 0.03),
        ("a.w64", "W64", "PCM_16", 1e-3),
        ("a.caf", "CAF", "PCM_16", 1e-3),
        ("a.au", "AU", "PCM_16", 1e-3),
        ("a.aiff", "AIFF", "PCM_16", 1e-3),
        ("a.flac", "FLAC", "PCM_16", 1e-3),
        ("flac.mp3", "FLAC", "PCM_16", 1e-3),
        ("a.ogg", "OGG", "VORBIS", 0.1),
        ("a.opus", "OGG", "OPUS", 0.15),
        ("a.mp3", "MP3", "MPEG_LAYER_III", 0.1),
        ("ä 日本, a=b #1 [x].v2.wav", "WAV", "PCM_16", 1e-3),
    ],
)
def test_every_encoding_gives_the_same_samples(tmp_path, name, format, subtype, tolerance):
    path = saved(tmp_path / name, format=format, subtype=subtype)
    samples = read_audio(path, RATE)
    assert samples.dtype == np.float32
    assert error_of(samples, chirp()) < tolerance
    assert audio_info(path).duration == 1


@pytest.mark.parametrize("rate", [8000, 11025, 22050, 44100, 44101, 48000, 192000])
def test_times_stay_true_at_any_rate(tmp_path, rate):
    assert error_of(read_audio(saved(tmp_path / "a.wav", rate=rate), RATE), chirp()) < 1e-3


@pytest.mark.parametrize("gains", [(1, 1), (1, 0), (0, 1), (1, -1), (0, 1, -1, 0, 1, 1)])
def test_mixing_keeps_the_signal(tmp_path, gains):
    channels = np.outer(chirp(), gains)
    assert error_of(read_audio(saved(tmp_path / "a.wav", channels), RATE), chirp()) < 1e-3
    assert error_of(prepare_audio(channels.T, RATE, RATE), chirp()) < 1e-6


def test_opposite_phase_is_found_after_a_long_silence_and_under_an_offset(tmp_path):
    signal = np.concatenate([np.zeros(2 * BLOCK_FRAMES + 1000), chirp()])
    path = saved(tmp_path / "a.wav", np.outer(signal, (1, -1)) + 0.3)
    assert error_of(np.concatenate(list(stream_audio(path, RATE)))[-RATE:], chirp()) < 1e-3


def test_two_speakers_on_two_channels_are_both_kept(tmp_path):
    first, second = np.concatenate([chirp(), np.zeros(RATE)]), np.concatenate([np.zeros(RATE), chirp() / 20])
    path = saved(tmp_path / "a.wav", np.stack([first, second], axis=1), subtype="FLOAT")
    assert error_of(read_audio(path, RATE), (first + second) / 2) < 1e-5
    assert error_of(read_audio(path, RATE, channel=1), second) < 1e-5
    assert error_of(read_audio(Recording("a", path, channel=0), RATE), first) < 1e-5
    with pytest.raises(SegnetError, match=r"a\.wav: has no channel 2; channels count from 0"):
        read_audio(path, RATE, channel=2)


def test_an_array_gives_what_its_file_gives(tmp_path):
    samples = (np.outer(chirp(44100, 7), (1, -0.5)) * 32767).astype(np.int16)
    path = saved(tmp_path / "a.wav", samples, 44100)
    assert np.array_equal(prepare_audio(samples, 44100, RATE), read_audio(path, RATE))


def test_mp3_has_no_glitch_between_blocks(tmp_path):
    path = saved(tmp_path / "a.mp3", chirp(seconds=18))
    assert np.allclose(read_audio(path, RATE), soundfile.read(path)[0], atol=1e-6)


def test_streaming_takes_memory_for_one_block(tmp_path):
    path = saved(tmp_path / "a.wav", np.zeros((40 * BLOCK_FRAMES, 2), np.int16), 48000)
    tracemalloc.start()
    frames = sum(len(block) for block in stream_audio(path, RATE))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert frames == round(40 * BLOCK_FRAMES / 3)
    assert peak < 10 * 2**20


@pytest.mark.parametrize("name", ["a.wav", "a.flac", pytest.param("a.mka", marks=needs_ffmpeg)])
def test_a_segment_is_its_part_of_the_file(tmp_path, name):
    path = tmp_path / name
    if name == "a.mka":
        ffmpeg("-i", saved(tmp_path / "a.wav"), "-c:a", "flac", path)
    else:
        saved(path)
    segment = Recording("a", path, 0.25, 0.75)
    assert error_of(read_audio(segment, RATE), chirp()[4000:12000]) < 1e-3
    assert audio_info(segment).duration == 0.5
    assert audio_info(Recording("a", path, 0.25, 9)).duration == 0.75
    with pytest.raises(SegnetError, match=name):
        read_audio(Recording("a", path, 2, 3), RATE)


@pytest.mark.parametrize("stated", [0, 1000, 0x7FFFFFFF, 0xFFFFFFFF])
def test_a_wrong_size_in_a_wav_header_loses_nothing(tmp_path, stated):
    path = saved(tmp_path / "a.wav")
    content = bytearray(path.read_bytes())
    content[4:8], content[40:44] = struct.pack("<I", min(stated + 36, 0xFFFFFFFF)), struct.pack("<I", stated)
    path.write_bytes(content)
    assert error_of(read_audio(path, RATE), chirp()) < 1e-3


@pytest.mark.parametrize("trailer", [b"LIST" + struct.pack("<I", 2000) + b"INFO" + bytes(1996), b"ID3" + b"\x7f" * 900])
def test_metadata_after_the_samples_is_not_audio(tmp_path, trailer):
    path = saved(tmp_path / "a.wav")
    path.write_bytes(path.read_bytes() + trailer)
    assert len(read_audio(path, RATE)) == RATE


@pytest.mark.parametrize("format", ["WAV", "RF64", "W64", "NIST", "AIFF", "AU", "FLAC", "OGG", "MP3"])
def test_a_truncated_file_is_read_as_far_as_it_goes(tmp_path, format):
    signal = np.random.default_rng(0).uniform(-0.3, 0.3, 5 * RATE)
    path = saved(tmp_path / "a.audio", signal, format=format)
    whole = read_audio(path, RATE)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 7 // 10])
    with pytest.warns(SegnetWarning, match=r"a\.audio: truncated"):
        samples = read_audio(path, RATE)
    assert 0.4 < len(samples) / len(whole) < 0.71
    assert np.allclose(samples, whole[: len(samples)], atol=1e-4)


@needs_ffmpeg
@pytest.mark.parametrize(
    ("options", "noise_at"), [("-f flac", 0), ("-f mp3 -q:a 4", 0), ("-f mp3 -q:a 4", 3), ("-f mp3", 0), ("-f webm", 0)]
)
def test_a_file_that_was_written_to_a_pipe_is_read_whole(tmp_path, options, noise_at):
    # Loud noise and silence, so that a length guessed from the first frame's bit rate is far out.
    signal = np.roll(np.r_[np.random.default_rng(0).uniform(-0.5, 0.5, RATE), np.zeros(3 * RATE)], noise_at * RATE)
    with (tmp_path / "a.audio").open("wb") as file:
        ffmpeg("-i", saved(tmp_path / "a.wav", signal), *options.split(), "pipe:", stdout=file)
    assert len(read_audio(tmp_path / "a.audio", RATE)) / RATE == pytest.approx(4, abs=0.15)
    assert audio_info(tmp_path / "a.audio").duration == pytest.approx(4, abs=0.15)


@needs_ffmpeg
@pytest.mark.filterwarnings("ignore:.*truncated or damaged")
@pytest.mark.parametrize("suffix", [".mp3", ".ogg"])
def test_files_that_were_joined_end_to_end_are_read_whole(tmp_path, suffix):
    parts = [saved(tmp_path / f"{name}{suffix}", chirp(seconds=2)).read_bytes() for name in "ab"]
    (tmp_path / f"both{suffix}").write_bytes(b"".join(parts))
    assert len(read_audio(tmp_path / f"both{suffix}", RATE)) / RATE == pytest.approx(4, abs=0.2)


@needs_ffmpeg
def test_m4a_and_video_keep_their_times(tmp_path):
    source, picture = saved(tmp_path / "a.wav"), ("-f", "lavfi", "-i", "color=size=16x16:duration=2:rate=5")
    ffmpeg("-i", source, tmp_path / "-a:b.m4a")
    ffmpeg(*picture, "-itsoffset", 0.5, "-i", source, "-c:v", "mpeg4", "-c:a", "pcm_s16le", tmp_path / "late.mkv")
    ffmpeg(*picture, "-c:v", "mpeg4", tmp_path / "mute.mp4")
    samples = read_audio(tmp_path / "-a:b.m4a", RATE)
    assert error_of(samples, chirp()) < 0.1
    assert error_of(read_audio(tmp_path / "late.mkv", RATE)[RATE // 2 :], chirp()) < 1e-3
    with pytest.raises(SegnetError, match=r"mute\.mp4: has no sound track"):
        read_audio(tmp_path / "mute.mp4", RATE)


def test_without_ffmpeg_the_message_names_it(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    (tmp_path / "a.m4a").write_bytes(b"\0\0\0\x18ftypM4A " + bytes(100))
    with pytest.raises(SegnetError, match=r"a\.m4a: .*needs FFmpeg .* not installed"):
        read_audio(tmp_path / "a.m4a", RATE)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda path: None, "No such file"),
        (lambda path: path.mkdir(), "Is a directory"),
        (lambda path: path.touch(), "duration is zero"),
        (lambda path: path.write_text("<html>Not found</html>"), "not audio"),
        (lambda path: saved(path, np.zeros(0)), "duration is zero"),
        (lambda path: saved(path, np.r_[np.zeros(8000), np.nan], subtype="FLOAT"), "NaN .* at 0.500 s"),
        (lambda path: saved(path, np.zeros(100), 1), "1 Hz is outside the limits"),
        (lambda path: saved(path, np.zeros(100), 10**9), "outside the limits"),
        (lambda path: saved(path, np.zeros((100, 65))), "65 channels, over the limit of 64"),
    ],
)
def test_bad_audio_is_refused_by_name(tmp_path, make, message):
    make(tmp_path / "bad.wav")
    with pytest.raises(SegnetError, match=rf"bad\.wav: .*{message}.*; "):
        read_audio(tmp_path / "bad.wav", RATE)


@pytest.mark.parametrize("array", [[], [np.inf], np.zeros((2, 2, 2)), ["a"], np.zeros((100, 100))])
def test_bad_arrays_are_refused(array):
    with pytest.raises(SegnetError, match="audio array: "):
        prepare_audio(array, RATE, RATE)


def test_one_sample_is_still_audio():
    assert len(prepare_audio([0.1], 48000, RATE)) == 1


@given(st.sampled_from(["WAV", "NIST"]), st.dictionaries(st.integers(0, 160), st.integers(0, 255), max_size=4))
def test_a_mangled_header_raises_only_our_error(tmp_path_factory, format, changes):
    path = saved(tmp_path_factory.getbasetemp() / "mangled.wav", chirp(seconds=0.1), format=format)
    content = bytearray(path.read_bytes())
    for index, byte in changes.items():
        content[index] = byte
    path.write_bytes(content)
    with warnings.catch_warnings(action="ignore"), pytest.MonkeyPatch.context() as patch:
        patch.setenv("PATH", "")
        try:
            assert np.isfinite(read_audio(path, RATE)).all()
        except SegnetError as error:
            assert str(error).startswith(str(path))


@needs_ffmpeg
@pytest.mark.parametrize(
    ("name", "options"), [("a.webm", "-c:a libopus"), ("a.m4a", "-c:a aac"), ("a.mp3", "-q:a 2 -write_xing 0")]
)
def test_ffmpeg_seeks_to_a_segment_and_keeps_its_time(tmp_path, monkeypatch, name, options):
    signal, path = chirp(seconds=4), tmp_path / name
    ffmpeg("-i", saved(tmp_path / "a.wav", signal), *options.split(), path)
    monkeypatch.setattr("segnet.io.decoders._mp3_stops_short", lambda path: True)
    whole = read_audio(path, RATE)
    if name != "a.mp3":  # which does not state its encoder's delay
        assert error_of(whole, signal) < 0.1
    commands, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda command, **keys: commands.append(command) or start(command, **keys))
    segment = read_audio(Recording("a", path, 2.5, 3), RATE)
    assert commands[-1].index("-ss") < commands[-1].index("-i")
    slack = RATE // 1000 if name == "a.webm" else 0  # WebM counts in milliseconds
    assert min(error_of(segment, whole[40_000 + lag : 48_000 + lag]) for lag in range(-slack, slack + 1)) < 0.1


@pytest.mark.parametrize(
    ("coding", "message"),
    [
        ("ulaw,embedded-shorten-v2.00", "compressed as ulaw,embedded-shorten.*sph2pipe"),
        ("pcm,embedded-wavpack-1.0", "compressed as pcm,embedded-wavpack.*sph2pipe"),
        pytest.param("pcm,embedded-shorten-v2.00", "FFmpeg cannot decode", marks=needs_ffmpeg),
    ],
)
def test_sphere_that_cannot_be_unpacked_is_not_called_empty(tmp_path, coding, message):
    fields = "channel_count -i 1\nsample_rate -i 8000\nsample_n_bytes -i 2\nsample_count -i 8000\n"
    header = f"NIST_1A\n   1024\n{fields}sample_coding -s{len(coding)} {coding}\nend_head\n"
    (tmp_path / "a.sph").write_bytes(header.encode().ljust(1024) + b"ajkg\2" + b"\xff" * 4000)
    with pytest.raises(SegnetError, match=rf"a\.sph: .*{message}"):
        read_audio(tmp_path / "a.sph", RATE)
