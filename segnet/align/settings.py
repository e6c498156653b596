"""The aligner's constants, by stage. They were chosen on the training parts of the corpora in `docs/data.md`.

The costs of departing from the text are in `Penalties`, since a model may set its own. `docs/architecture.md` has a
map of the stages, and defines *fit* and *misfit*.
"""

from dataclasses import dataclass

from segnet.annotation import Seconds


@dataclass(frozen=True)
class Settings:
    # 1. Calibrate.
    decoys: int = 3  # wrong texts, whose mean score is a fit of 0
    decoy_phones: int = 32
    least_sample: int = 24  # phones that the decoys are drawn from; a shorter text is padded with common ones
    bonus_step: float = 0.04  # between the phone bonuses that are tried, as a share of the filler's cost
    smoothing: Seconds = 0.08  # of the decoys' scores
    usual_rates: tuple[float, float] = (7.0, 14.0)  # phones in a second of speech, until that has been measured
    most_rate: float = 20.0
    usual_fit: float = 0.5  # of a right text; leaving out words costs less above this, and more below
    fits: tuple[float, float] = (0.15, 0.8)  # the least and the most that a text's fit is taken to be
    fit_phones: int = 30  # the length of the passages whose median fit is the text's
    skip_scales: tuple[float, float] = (0.8, 3.0)  # the least and the most factor for the cost of leaving out words
    first_filler: float = 0.25  # the filler's fit while the text's is unknown; low, so that unclear words are kept
    filler_share: float = 0.55  # the filler's fit after that, as a share of the text's
    filler_window: Seconds = 5.0  # the filler's cost for a frame is a mean over this time to each side
    least_filler: float = 0.45  # as a share of the mean phone's cost, or the filler takes the middle of a long vowel
    unknown_share: float = 0.8  # the cost of an unknown word, as a share of the filler's, so that it takes its span

    adaptation: float = 0.15  # the weight of the speaker's Gaussians
    adaptation_floor: float = 5.0  # the most that they can hold against a sound in a frame, in nats
    adaptation_prior: Seconds = 0.3  # as much of the mean phone as is added to each sound's frames
    least_adaptation: Seconds = 10.0  # the least speech that they are fitted to
    adaptation_rounds: int = 2

    # 2. Search.
    filled_pause: Seconds = 0.12  # the least duration of a word such as "uh"
    turn_gap: Seconds = 0.5  # another speaker's line that is this near may follow with no pause
    among_speakers: float = 4.0  # how much more times count where a word could go on another speaker's speech
    speaker_margin: Seconds = 30.0  # how far from their lines' times one of many speakers is looked for
    beam_phones: int = 256  # how far the search looks to either side of its best state
    widest_beam: int = 32  # in beams ahead, at the start and when no word has matched for long
    longest_tail: int = 8  # in beams behind, for paths that are within the margin
    margin: float = 15.0  # how far behind a path may fall and yet win, in starts of the filler
    progress: float = 0.2  # the share of the filler's cost that the text must save in a block, to count as matched
    one_piece: Seconds = 15.0  # a shorter recording has no coarse search, if its text is untimed and has few tokens
    one_piece_tokens: int = 200
    shortest_piece: Seconds = 6.0  # a piece ends at the first anchor after this
    longest_piece: Seconds = 120.0  # or at any gap after this
    anchor_pause: Seconds = 0.14  # the least duration of an anchor
    anchor_sounds: int = 15  # so many sounds on each side of an anchor must have `anchor_fit`
    anchor_fit: float = 0.6  # as a share of the text's fit
    piece_margin: Seconds = 10.0  # how much of a long gap stays with the words on each side of it
    spare_words: int = 20  # how many left-out words the fine search tries again, from each end of their run
    words_per_second: float = 4.0  # and how many more, for each second of the gap
    drift_lines: int = 7  # the drift of a transcript's times is a median over so many lines
    drift_phones: int = 12  # the least length of those lines
    least_drift: Seconds = 0.2
    stray_speech: Seconds = 0.3  # so much untranscribed speech must touch a sentence for it to be taken for a stray
    held_margin: Seconds = 0.03  # how far into a phone a boundary ends its continuing as a drawn-out sound

    # 3. Settle edges.
    rough_stride: int = 5  # the frames between two places of an edge in the first round; odd
    rough_reach: int = 16  # the most strides that an edge moves in that round
    rough_weight: float = 0.45  # the factor for scores there, so that durations count more
    reach: int = 20  # the most frames that an edge moves in the second round
    kept_frames: int = 24  # a phone of a filled pause is not made shorter than this
    pace_sounds: int = 9  # the sounds over which the speaking rate is measured
    pace_prior: float = 6.0  # and as many more, at the rate of the whole piece

    # 4. Rate.
    passage_sounds: int = 15  # the sounds around an edge whose misfit counts against it
    allowed_shortfall: float = 0.44  # a misfit of 1, as a share of the mean phone's shortfall
    softness: float = 0.3  # the factor for scores in an edge's posterior; at 1 that hides the second-best place
    weakening: float = 0.15  # the factor for scores in the sum over other alignments
    edge_weakening: float = 0.2  # and that for boundary scores and the cost of a pause
    toss_up: Seconds = 0.13  # an edge that those move so far is at best as likely wrong as right
    by_chance: float = 0.42  # how often a phone is right although all its cues are against it
    calibrated_from: float = 0.85  # from this confidence up, the cues' estimate holds in other corpora too
    weak_margin: Seconds = 0.2  # an edge with a wider margin is worth a look
    contrast_frames: int = 10  # on each side of an edge, where its two sounds are compared
    usual_misfit: float = 0.45  # a mean log(1 + misfit) above this, over `passage_sounds`, suggests a wrong text
    few_phones: int = 3  # a text of so many phones may fit twice as badly as a long one
    passage_misfit: float = 1.25  # above which a passage is wrong; over 1, as the worst of many must look bad
    passage_excess: float = 12.0  # by how much the misfits of its phones must exceed that, in all
    replaced_phones: int = 12  # so many unsaid phones, with other speech in their place, are a wrong passage
    near_passages: Seconds = 2.0  # wrong passages that are this near to each other are one
    spare_speech: Seconds = 0.5  # untranscribed speech that is put down to breaths, whatever the recording's length
    spare_share: float = 0.5  # untranscribed speech or unsaid text, against the rest, at which a text is in doubt
    missing_word: Seconds = 0.15  # so much untranscribed speech in one place is worth a look
    wrong_word: float = 0.75  # a word is worth a look if the confidence that it was said is under this
    usual_word_misfit: float = 0.5  # in a recording whose median is up to this, a word's misfit counts as it is
    word_lenience: float = 0.4  # in others it is divided by this power of their ratio
    off_time: Seconds = 1.5  # a word that lies so far outside its line's times is worth a look
    at_once: Seconds = 0.04  # words of two speakers that overlap by more are worth a look
    in_doubt: float = 0.5  # the factor for the confidences of a transcript that is in doubt as a whole

    # Sounds that the transcript names, such as [laughter].
    above_background: float = 10.0  # the least level of one, in dB
    below_speech: float = 25.0  # how far under the loud parts of the recording it may be, in dB
    shortest_sound: Seconds = 0.1
    loud_sound: Seconds = 0.3  # one that the transcript does not name is worth a look if it lasts so long
    loud_within: float = 6.0  # and is no more dB under the words
    loud_over: float = 6.0  # and so many over the background, which may itself be as loud as the words
    bridged_bursts: Seconds = 0.4  # bursts that are this near to each other are one sound


SETTINGS = Settings()
