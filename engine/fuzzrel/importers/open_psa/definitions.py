"""The definitions in some Open-PSA files, and the names by which they refer to each other."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from fuzzrel.core.errors import Place, Problem, ProjectError, listing, refusal, suggestion
from fuzzrel.core.files import read_bytes
from fuzzrel.core.job import checkpoint
from fuzzrel.importers.open_psa.documents import INCLUDES, MAX_DEPTH, ROOTS, Document, Documents

EVENTS = ("gate", "basic-event", "house-event")
_REMARKS = ("label", "attributes")
_EVENT_TREE_LAYER = (
    "event-tree",
    "initiating-event",
    "initiating-event-group",
    "consequence",
    "consequence-group",
    "rule",
)
_MAX_INCLUDES = 10_000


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

    @property
    def description(self) -> str:
        """Its label and its attributes, on one line."""
        lines = ["".join(label.itertext()) for label in self.element.findall("label")]
        for attribute in self.element.findall("attributes/attribute"):
            lines.append(f"{attribute.get('name', '')}: {attribute.get('value', '')}")
        return "; ".join(" ".join(line.split()) for line in lines if line.strip())

    def body(self) -> Element | None:
        parts = [part for part in self.element if part.tag not in _REMARKS]
        if len(parts) > 1:
            raise refusal(self.place, f"it holds {len(parts)} formulas or expressions, and can hold only one")
        return parts[0] if parts else None

    def body_elements(self) -> list[Element]:
        body = self.body()
        return [] if body is None else list(body.iter())


class Definitions:
    def __init__(self, files: Sequence[tuple[str, bytes]]) -> None:
        """Each file is its path, with forward slashes, and its content."""
        self.notes: list[str] = []
        self.undeclared: dict[str, Definition] = {}
        self.tree_descriptions: dict[str, str] = {}
        # Parameters and events have separate names, so each key is (whether it is a parameter, its name or path).
        self._public: dict[tuple[bool, str], Definition] = {}
        self._by_path: dict[tuple[bool, str], Definition] = {}
        self._repeats: list[tuple[Definition, Definition]] = []
        self._left_out: list[str] = []
        self._documents = Documents(files)
        self._included: set[tuple[Document, str | None, tuple[str, ...]]] = set()
        self._in_progress: list[Document] = []
        self._files_read: set[Document] = set()
        for document in self._documents.in_reading_order():
            if document in self._files_read:
                continue
            if document.root.tag not in ROOTS:
                cause = f"this is not an Open-PSA model: it starts with <{document.root.tag[:40]}>, not <opsa-mef>"
                raise refusal(document.place, cause)
            self._read_file([document.root], document, (), False)
        for old, new in self._repeats:
            if self._meaning(old) != self._meaning(new):
                raise _defined_twice(old, new)
        if self._left_out:
            self.notes.append(
                f"Only the fault trees are read, with each house event as it is defined. "
                f"Left out: {listing(self._left_out)}."
            )

    def _read_file(self, elements: list[Element], file: Document, scope: tuple[str, ...], is_private: bool) -> None:
        if file in self._in_progress:
            raise refusal(file.place, "it includes itself, directly or through other files")
        if len(self._in_progress) > 20 or len(self._included) > _MAX_INCLUDES or len(scope) > MAX_DEPTH:
            raise refusal(file.place, "the includes are too many, or nested too deeply")
        self._files_read.add(file)
        self._in_progress.append(file)
        self._read(elements, file, scope, is_private)
        self._in_progress.pop()

    def _read(self, elements: Iterable[Element], file: Document, scope: tuple[str, ...], is_private: bool) -> None:
        for element in elements:
            checkpoint()
            kind = element.tag.removeprefix("define-") if element.tag.startswith("define-") else ""
            role = element.get("role", "").strip()
            if role not in ("", "public", "private"):
                raise refusal(file.place, f'a role must be "public" or "private", not "{role[:30]}"')
            private = role == "private" if role else is_private
            if element.tag in (*ROOTS, "model-data"):
                self._read(element, file, scope, private)
            elif element.tag in INCLUDES:
                target, included = self._documents.included(element, file)
                key = target, element.get("xpointer"), scope
                if key not in self._included:
                    self._read_file(included, target, scope, private)
                    self._included.add(key)
            elif kind in ("fault-tree", "component"):
                container = Definition(kind, _name(element, file.name), scope, element, file.name)
                if not scope:
                    self.tree_descriptions[container.name] = container.description
                self._read(element, file, (*scope, container.name), private)
            elif kind in (*EVENTS, "parameter"):
                self._define(Definition(kind, _name(element, file.name), scope, element, file.name), private)
            elif kind == "CCF-group":
                self._define_group(element, file.name, scope, private)
            elif kind in _EVENT_TREE_LAYER:
                self._left_out.append(f'the {kind.replace("-", " ")} "{element.get("name", "")}"')
            elif element.tag not in _REMARKS:
                named = f' "{element.get("name")}"' if element.get("name") else ""
                cause = f"<{element.tag[:60]}>{named} is not supported; only fault trees and their data are"
                raise refusal(file.place, cause)

    def _define_group(self, element: Element, file: str, scope: tuple[str, ...], is_private: bool) -> None:
        name = ".".join((*scope, _name(element, file))) if is_private else _name(element, file)
        group = Definition("common-cause group", name, scope, element, file)
        for member in element.findall("members/*"):
            self._define(Definition("basic-event", _name(member, file), scope, member, file, group), is_private)

    def _define(self, new: Definition, is_private: bool) -> None:
        is_parameter = new.kind == "parameter"
        path = ".".join((*new.scope, new.name))
        if is_private:
            new.name = path
        if (same_path := self._by_path.get((is_parameter, path))) and same_path.name != new.name:
            raise _defined_twice(same_path, new)
        if old := self._public.get((is_parameter, new.name)):
            self._merge(old, new)
        self._public[is_parameter, new.name] = self._by_path[is_parameter, path] = old or new

    def _merge(self, old: Definition, new: Definition) -> None:
        """A name may be declared in one place and given its value, or its group, in another."""
        if old.kind != new.kind or (old.group and new.group):
            raise refusal(new.place, f"the name is also that of the {old.place[0]}")
        if old.group or new.group:
            declaration = new if old.group else old
            if declaration.body() is not None:
                raise refusal(new.place, "it has a probability of its own, and another from its common-cause group")
            old.group, old.element = old.group or new.group, declaration.element
        elif old.body() is None:
            if not new.description:
                new.element.extend(list(old.element))
            old.element, old.scope, old.file = new.element, new.scope, new.file
        elif new.body() is not None:
            self._repeats.append((old, new))

    def _meaning(self, definition: Definition) -> list[object]:
        """Equal for two definitions that say the same, and whose references lead to the same places."""
        meaning: list[object] = [definition.element.get("unit")]
        for part in definition.body_elements():
            if part.tag in (*EVENTS, "event", "parameter"):
                meaning.append((self.find(part, definition), part.get("unit")))
            else:
                meaning.append((part.tag, len(part), {key: _normal(text) for key, text in part.attrib.items()}))
        return meaning

    def find(self, reference: Element, user: Definition) -> Definition:
        """In the user's own container; else by public name or whole path; else in a container further out.

        An event that is defined nowhere is a basic event with no probability, unless it is used as another kind.
        """
        name = _name(reference, user.file)
        is_parameter = reference.tag == "parameter"
        own, *outer = (".".join((*user.scope[:depth], name)) for depth in range(len(user.scope), -1, -1))
        found = self._by_path.get((is_parameter, own)) or self._public.get((is_parameter, name))
        for path in outer:
            found = found or self._by_path.get((is_parameter, path))
        kind = reference.get("type", reference.tag)
        if not found and kind in ("event", "basic-event"):
            return self.undeclared.setdefault(name, Definition("basic-event", name, (), Element(kind), user.file))
        if not found:
            hint = suggestion(name, self.names(is_parameter))
            raise refusal(user.place, f'the {kind.replace("-", " ")} "{name}" is not defined in any of the files{hint}')
        if kind not in ("event", found.kind):
            raise refusal(user.place, f'"{name}" is used as a {kind}, but is a {found.kind}')
        return found

    def names(self, of_parameters: bool = False) -> list[str]:
        """Those of the events that are defined, gates among them, or else those of the parameters."""
        return [name for is_parameter, name in self._public if is_parameter == of_parameters]

    def gates(self) -> list[Definition]:
        return [found for found in self._public.values() if found.kind == "gate"]

    def members(self, group: Definition) -> list[Definition]:
        return [found for found in self._public.values() if found.group is group]

    def references(self, gate: Definition) -> Iterator[Definition]:
        return (self.find(part, gate) for part in gate.element.iter() if part.tag in (*EVENTS, "event"))


def read_files(paths: Sequence[Path]) -> Definitions:
    files = {}
    for path in paths:
        try:
            content = read_bytes(path)
        except ProjectError as error:
            raise ProjectError(*(Problem((f"File {path}",), problem.cause) for problem in error.problems)) from None
        files[(path.parent.resolve() / path.name).as_posix()] = content
    return Definitions(list(files.items()))


def _defined_twice(old: Definition, new: Definition) -> ProjectError:
    where = f' in "{".".join(old.scope)}"' if old.scope else ""
    cause = f"it is defined differently{where} in {old.file}; remove or rename one, or make both private"
    return refusal(new.place, cause)


def _normal(text: str) -> str:
    """So that 1e-3 and 0.001 compare as equal."""
    try:
        return repr(float(text))
    except ValueError:
        return text.strip()


def _name(element: Element, file: str) -> str:
    name = element.get("name", "").strip()
    if not name:
        raise refusal((f"File {file}",), f"a <{element.tag}> has no name")
    return name
