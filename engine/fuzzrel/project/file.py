"""The project file: UTF-8 JSON that a person can write by hand and read in a diff."""

import json
import re
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fuzzrel.core.errors import ProjectError, refusal
from fuzzrel.core.files import read_bytes, write_atomically
from fuzzrel.modelling.diagram import Link
from fuzzrel.modelling.record import Record
from fuzzrel.project.messages import explain
from fuzzrel.project.schema import Project
from fuzzrel.project.upgrades import upgrade

_WIDTH = 110
_ALWAYS_WRITTEN = ("fuzzrel", "model", "process", "components", "diagram", "blocks", "links")
_FIRST = ("fuzzrel", "model")


def load(path: str | PathLike[str]) -> Project:
    """Opens a project, finished or not. Raises ProjectError, with place and cause, if the file is none."""
    return loads(read_bytes(Path(path)))


def save(project: Project, path: str | PathLike[str]) -> None:
    """Writes a project. Raises OSError if it cannot, and then leaves the old file whole."""
    write_atomically(Path(path), dumps(project))


def loads(content: bytes) -> Project:
    raw = _parse(_decode(content))
    if not isinstance(raw, dict) or "fuzzrel" not in raw:
        raise refusal((), 'this is not a FuzzRel project: it has no "fuzzrel" field with the format version')
    raw = upgrade(raw)
    try:
        return Project.model_validate(raw)
    except ValidationError as error:
        raise ProjectError(*explain(error)) from None


def dumps(project: Project) -> bytes:
    return (_layout(_plain(project), 0, 0) + "\n").encode("utf-8", "replace")


def _decode(content: bytes) -> str:
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        cause = "the text is not UTF-8 or UTF-16, and its code page cannot be told; save the file as UTF-8"
        raise refusal((f"line {line}",), cause) from None


def _parse(text: str) -> object:
    if not text.strip():
        raise refusal((), "the file is empty")
    try:
        raw = json.loads(text, object_pairs_hook=_without_repeats)
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(raw, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        raise refusal((f"line {error.lineno}", f"column {error.colno}"), _syntax_fault(error)) from None
    except ProjectError:
        raise
    except RecursionError:
        raise refusal((), "the file's brackets are nested far deeper than those of any project") from None
    except UnicodeEncodeError:
        raise refusal((), "a text holds half of a \\u escape pair, which is no character") from None
    except ValueError:
        raise refusal((), "a number has thousands of digits") from None
    return raw


def _syntax_fault(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].strip()
    if not rest or error.msg.startswith("Unterminated"):
        return "the file ends too early; it may have been cut short"
    if rest[0] in "]}" and error.doc[: error.pos].rstrip().endswith(","):
        return f'a comma may not stand before "{rest[0]}"'
    return f"this is not valid JSON ({error.msg.removesuffix(' at').lower()}) at {rest.splitlines()[0][:24]!r}"


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise refusal((), f'"{key}" is given twice in the same braces, and one would be lost')
            seen.add(key)
    return fields


def _plain(value: Any) -> Any:
    """JSON data without the fields that have their default value."""
    if isinstance(value, Record):
        fields = type(value).model_fields
        kept = {
            name: item
            for name, item in vars(value).items()
            if name in _ALWAYS_WRITTEN or item != fields[name].get_default(call_default_factory=True)
        }
        return _plain(dict(sorted(kept.items(), key=lambda pair: pair[0] not in _FIRST)))
    if isinstance(value, Link):
        return [value.source, value.target, *["both"] * value.both]
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 1e15 else value


def _layout(value: Any, indent: int, taken: int) -> str:
    """One line for each component, block and link, and more only where it would not fit."""
    line = json.dumps(value, ensure_ascii=False, allow_nan=False)
    items = list(value.values()) if isinstance(value, dict) else value if isinstance(value, list) else []
    nested = [isinstance(item, dict | list) for item in items]
    is_collection = len(items) > 1 and all(nested) and indent <= 4
    if not items or (isinstance(value, list) and not any(nested)):
        return line
    if indent and not is_collection and taken + len(line) <= _WIDTH:
        return line
    pad = " " * (indent + 2)
    is_object = isinstance(value, dict)
    heads = [f"{pad}{json.dumps(key, ensure_ascii=False)}: " for key in value] if is_object else [pad] * len(items)
    body = ",\n".join(head + _layout(item, indent + 2, len(head)) for head, item in zip(heads, items, strict=True))
    return f"{line[0]}\n{body}\n{' ' * indent}{line[-1]}"


def json_schema() -> dict[str, Any]:
    """The shape of a project file. What only an analysis can find, such as an unknown name, is not in it."""
    schema = Project.model_json_schema()
    # A file must name these, though a new record in Python need not.
    for record in (schema, *schema["$defs"].values()):
        if tags := [name for name in ("fuzzrel", "model", "process") if name in record.get("properties", ())]:
            record["required"] = [*tags, *record.get("required", ())]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": "FuzzRel project"}
