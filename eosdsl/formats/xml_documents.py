"""XML, parsed without entities and read without regard to namespaces."""

import re
from xml.etree.ElementTree import Element

from eosdsl.errors import InputError, MissingExtraError
from eosdsl.formats.files import tidy
from eosdsl.formats.tables.headings import heading_key


def is_xml(text: str) -> bool:
    return bool(re.match(r"\s*<[?!a-zA-Z]", text))


def parse_xml(text: str) -> Element:
    """The root. Each tag is as `heading_key` gives it, and has lost its namespace."""
    try:
        from defusedxml import DefusedXmlException, ElementTree
    except ImportError:
        raise MissingExtraError.for_extra("orbits", "Reading XML") from None
    try:
        # The text is decoded already, whatever encoding it declares.
        root: Element = ElementTree.fromstring(re.sub(r"^(\s*)<\?xml[^>]*>", r"\1", text))
    except ElementTree.ParseError as error:
        raise InputError(f"this is not valid XML ({error})", "Download it again.") from None
    except DefusedXmlException:
        raise InputError("the XML declares entities", "Save it without them.") from None
    for element in root.iter():
        element.tag = heading_key(element.tag.rpartition("}")[2])
    return root


def text_of(element: Element | None) -> str:
    return "" if element is None else tidy("".join(element.itertext())).strip()
