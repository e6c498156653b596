"""Parsing XML that a user brought."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from segnet.errors import SegnetError
from segnet.io.text import decode


def parse_xml(content: bytes, encoding: str | None, remedy: str, comments: bool = False) -> Element:
    """Return a document's root. Entities are refused, since they can fill the memory. Errors end with `remedy`."""
    declared = re.match(rb"<\?xml[^>]*encoding=[\"'](?!(?i:utf))([\w-]+)", content)
    text = decode(content, encoding or (declared[1].decode() if declared else None), compose=False).lstrip()
    if "<!ENTITY" in text:
        raise SegnetError(f"declares XML entities, which are not read; {remedy}")
    try:
        return ElementTree.fromstring(
            text, ElementTree.XMLParser(target=ElementTree.TreeBuilder(insert_comments=comments))
        )
    except ElementTree.ParseError as error:
        raise SegnetError(f"not valid XML ({error}); {remedy}") from error


def local_name(name: str) -> str:
    """Return the name of an element or attribute without its namespace."""
    return name.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local_name(name): value for name, value in element.attrib.items()}
