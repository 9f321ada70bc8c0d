"""XML as a tree without namespaces, whose elements know their lines. Nothing is fetched or expanded."""

from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from quantum_core.errors import InputError

LINE = " line"
"""An attribute that no document can have."""
MAX_DEPTH = 100
"""A bank's statement has about 12 levels."""


def parse_xml(data: bytes) -> Element:
    check_entities(data)
    builder, parser, depth = TreeBuilder(), expat.ParserCreate(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        check_depth(depth := depth + 1)
        attributes[LINE] = str(parser.CurrentLineNumber)
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        builder.end(tag.rpartition(":")[2])

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    parser.Parse(data.lstrip(b" \t\r\n"), True)
    return builder.close()


def check_entities(data: bytes) -> None:
    if b"<!ENTITY" in data.replace(b"\0", b""):
        raise InputError("The file declares XML entities. Export it without them.")


def check_depth(depth: int) -> None:
    if depth > MAX_DEPTH:
        raise InputError(f"The file is nested over {MAX_DEPTH} levels deep. Export it again.")


def line_of(element: Element) -> int:
    return int(element.attrib[LINE])


def text_at(element: Element, *paths: str) -> str | None:
    """At the first of the paths that has one."""
    return next(filter(None, (element.findtext(path, "").strip() for path in paths)), None)
