"""The text of a transcript that is not aligned, each piece with the reason."""

OTHER_TIER = "another tier"
OTHER_COLUMN = "another column"
OTHER_LIST = "another list"
HEADING = "a heading"
COMMENT = "a comment"
REPEAT = "shown again"
DRAWING = "a drawing"
TRANSLATION = "a translation"
READING = "a reading"


class Account(list[tuple[str, str]]):
    """Every reader notes here whatever text it does not hand on."""

    def set_aside(self, reason: str, *pieces: str) -> None:
        self.extend((reason, " ".join(piece.split())) for piece in pieces if any(map(str.isalpha, piece)))
