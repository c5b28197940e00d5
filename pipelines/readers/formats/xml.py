"""XML, with entities never expanded."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from pipelines.readers.formats import limits
from pipelines.readers.reading import Source
from schemas.errors import FileRefused


def _entities_refused(name: str) -> FileRefused:
    return FileRefused(
        f"{name}: declares XML entities, which are never expanded. Save it again from a "
        "spreadsheet program, or download it again."
    )


def refuse_entities(name: str, content: bytes) -> None:
    """For XML that another library will parse."""
    if any("<!ENTITY".encode(codec) in content for codec in ("utf-8", "utf-16-le", "utf-16-be")):
        raise _entities_refused(name)


def parse_xml(name: str, content: bytes) -> Element:
    """The root element, with namespaces dropped from every tag."""
    try:
        root = ElementTree.fromstring(content.lstrip(b" \t\r\n"))
    except DefusedXmlException:
        raise _entities_refused(name) from None
    except (ParseError, ValueError, LookupError) as error:
        raise FileRefused(f"{name}: the XML is damaged ({error}). Get a new copy.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def read_xml(source: Source) -> Element:
    limits.check_bytes(source, source.path.stat().st_size, limits.MAX_UNPACKED_BYTES)
    return parse_xml(source.name, source.path.read_bytes())
