"""The XML files of one model, and the includes that join them. No file is opened but those that the user gave."""

import posixpath
import re
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from fuzzrel.core.errors import Place, ProblemCollector, refusal

MAX_DEPTH = 200

ROOTS = ("opsa-mef", "open-psa")
INCLUDES = ("include", "{http://www.w3.org/2001/XInclude}include", "{http://www.w3.org/2003/XInclude}include")


@dataclass(eq=False)
class Document:
    path: str
    root: Element

    @property
    def name(self) -> str:
        return posixpath.basename(self.path)

    @property
    def place(self) -> Place:
        return (f"File {self.name}",)


class Documents:
    def __init__(self, files: Sequence[tuple[str, bytes]]) -> None:
        self._all = [Document(path, _parsed(posixpath.basename(path), content)) for path, content in files]
        self._targets: dict[Element, Document] = {}
        self._included_as: dict[Document, str] = {}
        problems = ProblemCollector()
        for document in self._all:
            for include in document.root.iter():
                if include.tag in INCLUDES:
                    with problems:
                        self._targets[include] = self._target(include, document)
        problems.refuse_if_any()

    def in_reading_order(self) -> list[Document]:
        """Those that no other includes come first, so that the rest are read where they are included."""
        return sorted(self._all, key=lambda document: document in self._included_as)

    def _target(self, include: Element, user: Document) -> Document:
        """By its path from the including file; else, as files get moved, by its name alone."""
        written = include.get("href") or include.get("file") or ""
        relative = unquote(written.strip()).replace("\\", "/")
        path = posixpath.normpath(posixpath.join(posixpath.dirname(user.path), relative))
        found = [document for document in self._all if document.path == path]
        name = posixpath.basename(path).lower()
        found = found or [document for document in self._all if document.name.lower() == name]
        if len(found) != 1 or self._included_as.setdefault(found[0], path) != path:
            cause = f'it includes "{written[:200]}", which is not among the files given; give all of them together'
            raise refusal(user.place, cause)
        return found[0]

    def included(self, include: Element, user: Document) -> tuple[Document, list[Element]]:
        """The file that an include names, and the elements that stand in its place."""
        target = self._targets[include]
        pointer = include.get("xpointer", "").strip()
        if pointer in ("", "element(/1)"):
            return target, [target.root]
        steps = re.fullmatch(r"xpointer\(((?:/(?:\*|[A-Za-z][\w-]*))+)\)", pointer)
        if not steps:
            raise refusal(user.place, f'the xpointer "{pointer[:80]}" is not supported; only a plain path is')
        above_root = Element("document")
        above_root.append(target.root)
        elements = above_root.findall(f".{steps[1]}")
        if not elements:
            raise refusal(user.place, f'the xpointer "{pointer[:80]}" finds nothing in {target.name}')
        return target, elements


def _encoding_fault(content: bytes) -> str | None:
    """XML is in UTF-8 unless it says otherwise. The parser calls any other byte just an invalid token."""
    declared = re.match(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""", content)
    if b"\0" in content[:4] or (declared and declared[1].lower() != b"utf-8"):
        return None
    try:
        content.decode()
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        return f"line {line} is not in UTF-8, and no other encoding is declared; save the file as UTF-8"
    return None


def _parsed(name: str, content: bytes) -> Element:
    has_wide_characters = b"\0" in content[:4]  # UTF-16 or UTF-32, from which single bytes cannot be stripped
    if not has_wide_characters:
        content = content.lstrip(b" \t\r\n")
    if not content:
        raise refusal((f"File {name}",), "it is empty")
    try:
        root: Element = ElementTree.fromstring(content)
    except DefusedXmlException:
        raise refusal((f"File {name}",), "it declares XML entities, which are never expanded; write them out") from None
    except (ParseError, ValueError, LookupError) as error:
        raise refusal((f"File {name}",), _encoding_fault(content) or f"this is not well-formed XML ({error})") from None
    namespace = root.tag[: root.tag.find("}") + 1]
    level = [root]
    for _ in range(MAX_DEPTH):
        if namespace:
            for element in level:
                element.tag = element.tag.removeprefix(namespace)
        level = [child for element in level for child in element]
        if not level:
            return root
    raise refusal((f"File {name}",), f"its elements are nested more than {MAX_DEPTH} deep")
