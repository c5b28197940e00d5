"""XML, with entities never expanded."""

import io
from typing import TypeAlias
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree
from lxml import etree

from pipelines.readers.formats import limits
from pipelines.readers.reading import Source
from schemas.errors import FileRefused

Element: TypeAlias = etree._Element


def refuse_entities(name: str, content: bytes) -> None:
    """Entities are declared before the root element, so parsing stops there."""
    if b"<!DOCTYPE" not in content and b"\0" not in content[:8]:
        return
    try:
        next(ElementTree.iterparse(io.BytesIO(content), events=("start",)))
    except DefusedXmlException:
        raise FileRefused(
            f"{name}: declares XML entities, which are never expanded. Save it again from a "
            "spreadsheet program, or download it again."
        ) from None


def parse_xml(name: str, content: bytes) -> Element:
    """The root element, with namespaces dropped from every tag."""
    content = content.lstrip(b" \t\r\n")
    parser = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
    try:
        refuse_entities(name, content)
        root = etree.fromstring(content, parser)
    except (ParseError, etree.XMLSyntaxError, ValueError, LookupError) as error:
        raise FileRefused(f"{name}: the XML is damaged ({error}). Get a new copy.") from None
    if root.nsmap:
        for element in root.iter(etree.Element):
            element.tag = element.tag.rpartition("}")[2]
    return root


def read_xml(source: Source) -> Element:
    limits.check_bytes(source, source.path.stat().st_size, limits.MAX_UNPACKED_BYTES)
    return parse_xml(source.name, source.path.read_bytes())
