"""The definitions in some Open-PSA files, and the names by which they refer to each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from fuzzrel.core.errors import Place, Problem, ProjectError, refusal, suggestion
from fuzzrel.core.files import read_bytes
from fuzzrel.core.job import checkpoint

MAX_DEPTH = 200

EVENTS = ("gate", "basic-event", "house-event")
_REMARKS = ("label", "attributes")


@dataclass(eq=False)
class Definition:
    """`name` is its own name if it is public, and its whole path if it is private."""

    kind: str
    name: str
    scope: tuple[str, ...]
    element: Element
    file: str
    group: "Definition | None" = None
    """For a basic event, its common-cause group."""

    @property
    def place(self) -> Place:
        return (f'{self.kind.replace("-", " ")} "{self.name}" in {self.file}',)

    def body(self) -> Element | None:
        parts = [part for part in self.element if part.tag not in _REMARKS]
        if len(parts) > 1:
            raise refusal(self.place, f"it holds {len(parts)} formulas or expressions, and can hold only one")
        return parts[0] if parts else None


class Definitions:
    def __init__(self, files: Sequence[tuple[str, bytes]]) -> None:
        self.notes: list[str] = []
        # Parameters and events have separate names, so each key is (whether it is a parameter, its name or path).
        self._public: dict[tuple[bool, str], Definition] = {}
        self._by_path: dict[tuple[bool, str], Definition] = {}
        for name, content in files:
            root = _parsed(name, content)
            if root.tag != "opsa-mef":
                raise refusal(
                    (name,), f"this is not an Open-PSA model: it starts with <{root.tag[:40]}>, not <opsa-mef>"
                )
            self._read(root, name, (), False)

    def _read(self, container: Element, file: str, scope: tuple[str, ...], is_private: bool) -> None:
        for element in container:
            checkpoint()
            kind = element.tag.removeprefix("define-")
            role = element.get("role", "").strip()
            private = role == "private" if role else is_private
            if element.tag == "model-data":
                self._read(element, file, scope, private)
            elif element.tag in ("define-fault-tree", "define-component"):
                self._read(element, file, (*scope, _name(element, file)), private)
            elif kind != element.tag and kind in (*EVENTS, "parameter"):
                self._define(Definition(kind, _name(element, file), scope, element, file), private)
            elif element.tag == "define-CCF-group":
                group = Definition("common-cause group", _name(element, file), scope, element, file)
                for member in element.findall("members/*"):
                    self._define(Definition("basic-event", _name(member, file), scope, member, file, group), private)
            elif element.tag not in _REMARKS:
                named = f' "{element.get("name")}"' if element.get("name") else ""
                raise refusal(
                    (file,), f"<{element.tag[:60]}>{named} is not supported; only fault trees and their data are"
                )

    def _define(self, new: Definition, is_private: bool) -> None:
        is_parameter = new.kind == "parameter"
        path = ".".join((*new.scope, new.name))
        if is_private:
            new.name = path
        if old := self._public.get((is_parameter, new.name)):
            # A member of a group may also be declared, with no probability of its own.
            if old.kind != new.kind or (old.group and new.group):
                raise refusal(new.place, f"the name is also that of the {old.place[0]}")
            if old.group or new.group:
                member, declaration = (old, new) if old.group else (new, old)
                if declaration.body() is not None:
                    raise refusal(new.place, "it has a probability of its own, and another from its common-cause group")
                new = member
            else:
                self.notes.append(f'"{new.name}" is defined twice; the last definition holds.')
            self._by_path = {key: new if found is old else found for key, found in self._by_path.items()}
        self._public[is_parameter, new.name] = self._by_path[is_parameter, path] = new

    def find(self, reference: Element, user: Definition) -> Definition:
        """In the user's own container; else by public name or whole path; else in a container further out."""
        name = _name(reference, user.file)
        is_parameter = reference.tag == "parameter"
        own, *outer = (".".join((*user.scope[:depth], name)) for depth in range(len(user.scope), -1, -1))
        found = self._by_path.get((is_parameter, own)) or self._public.get((is_parameter, name))
        for path in outer:
            found = found or self._by_path.get((is_parameter, path))
        kind = reference.get("type", reference.tag)
        if not found:
            hint = suggestion(name, (known for of_parameters, known in self._public if of_parameters == is_parameter))
            raise refusal(user.place, f'the {kind.replace("-", " ")} "{name}" is not defined in any of the files{hint}')
        if kind not in ("event", found.kind):
            raise refusal(user.place, f'"{name}" is used as a {kind}, but is a {found.kind}')
        return found

    def gates(self) -> list[Definition]:
        return [found for found in self._public.values() if found.kind == "gate"]

    def members(self, group: Definition) -> list[Definition]:
        return [found for found in self._public.values() if found.group is group]

    def references(self, gate: Definition) -> Iterator[Definition]:
        return (self.find(part, gate) for part in gate.element.iter() if part.tag in (*EVENTS, "event"))


def read_files(paths: Sequence[Path]) -> Definitions:
    files = []
    for path in dict.fromkeys(paths):
        try:
            files.append((path.name, read_bytes(path)))
        except ProjectError as error:
            raise ProjectError(*(Problem((str(path),), problem.cause) for problem in error.problems)) from None
    return Definitions(files)


def _parsed(name: str, content: bytes) -> Element:
    has_wide_characters = b"\0" in content[:4]  # UTF-16 or UTF-32, from which single bytes cannot be stripped
    if not has_wide_characters:
        content = content.lstrip(b" \t\r\n")
    try:
        root: Element = ElementTree.fromstring(content)
    except DefusedXmlException:
        raise refusal((f"File {name}",), "it declares XML entities, which are never expanded; write them out") from None
    except (ParseError, ValueError, LookupError) as error:
        raise refusal((f"File {name}",), f"this is not well-formed XML ({error})") from None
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


def _name(element: Element, file: str) -> str:
    name = element.get("name", "").strip()
    if not name:
        raise refusal((f"File {file}",), f"a <{element.tag}> has no name")
    return name
