"""Writing a transcript of any kind to a file, and reading it back."""

from segnet import Annotation, io


def write(path, content):
    if isinstance(content, Annotation):
        io.write_labels(content, path)
    else:
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(folder, name, content):
    """Return the words, with `?` before those that the audio must decide, and the text that was set aside."""
    (folder / name).write_text(content)
    transcript = io.TranscriptReader().read(folder / name)
    tokens = [token for line in transcript.lines for token in line.tokens if token.readings]
    words = ["?" * token.may_be_markup + word.text for token in tokens for word in token.readings[0]]
    return " ".join(words), [text for _, text in transcript.set_aside]
