from segnet import io
from segnet.io.dictionaries import load_lexicon


def read(text, **keys):
    return load_lexicon(**keys).pronouncer(text)(text)


def tokens(text, **keys):
    return load_lexicon(**keys).pronouncer(text).tokens(text)


def words(transcript):
    return " ".join(word.text for word in transcript.words)


def sounds(transcript):
    return [[" ".join(phones) for phones in word.pronunciations] for word in transcript.words]


def written(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def phones(text, **keys):
    return " | ".join(" ".join(word.pronunciations[0]) for word in io.TranscriptReader(**keys).parse(text).words)
