"""YAML as a tree of text in which every entry remembers its line.

No scalar is converted here. YAML would turn the names `007` and `on` into 7 and true and
leave `1e9` as text; only the key that a scalar stands under can say what it is.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from fleetopt.problem.place import Place

DEEPEST_NESTING = 40
MOST_ENTRIES = 1_000_000  # with every alias written out


class Text(str):
    place: Place


class Table(dict[Text, Any]):
    place: Place


class Items(list[Any]):
    place: Place


@dataclass
class _Node:
    line: int
    content: "str | list[_Node] | dict[str, tuple[int, _Node]] | None"
    size: int = 1
    depth: int = 0


@dataclass
class _Builder:
    file: str
    events: Iterator[Any]
    anchors: dict[str, _Node] = field(default_factory=dict)

    def node(self, event: Any, keys: tuple[str | int, ...]) -> _Node:
        place = Place(self.file, event.start_mark.line + 1, keys)
        if len(keys) > DEEPEST_NESTING:
            raise Place(self.file, place.line).error(f"nested over {DEEPEST_NESTING} deep")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise place.error(f"the alias *{event.anchor} has no &{event.anchor} above it")
            return self.anchors[event.anchor]
        if event.tag and not event.tag.endswith((":str", ":int", ":float", ":map", ":seq")):
            raise place.error(f"the YAML tag '{event.tag}' has no meaning here")
        if isinstance(event, yaml.ScalarEvent):
            empty = not event.style and event.value in ("", "~", "null", "Null", "NULL")
            node = _Node(place.line, None if empty else event.value)
        elif isinstance(event, yaml.SequenceStartEvent):
            items = [self.node(inner, (*keys, i)) for i, inner in enumerate(self._inside())]
            node = _container(place, items, items)
        else:
            entries = self._mapping(keys)
            node = _container(place, entries, [value for _, value in entries.values()])
        if event.anchor:
            self.anchors[event.anchor] = node
        return node

    def _inside(self) -> Iterator[Any]:
        for event in self.events:
            if isinstance(event, yaml.CollectionEndEvent):
                return
            yield event

    def _mapping(self, keys: tuple[str | int, ...]) -> dict[str, tuple[int, _Node]]:
        own: dict[str, tuple[int, _Node]] = {}
        merged: dict[str, tuple[int, _Node]] = {}
        for event in self._inside():
            line = event.start_mark.line + 1
            if not isinstance(event, yaml.ScalarEvent):
                raise Place(self.file, line, keys).error("a key must be plain text")
            place = Place(self.file, line, (*keys, event.value))
            value = self.node(next(self.events), place.keys)
            if event.value == "<<":
                for source in value.content if isinstance(value.content, list) else [value]:
                    if not isinstance(source.content, dict):
                        raise place.error("only a mapping can be merged in")
                    merged = source.content | merged
            elif event.value in own:
                raise place.error(f"repeated key; it is also on line {own[event.value][0]}")
            else:
                own[event.value] = (line, value)
        return merged | own


def _container(place: Place, content: Any, children: list[_Node]) -> _Node:
    size = 1 + sum(child.size for child in children)
    depth = 1 + max((child.depth for child in children), default=0)
    if size > MOST_ENTRIES:
        raise place.error(f"over {MOST_ENTRIES:,} entries once the aliases are written out")
    if depth > DEEPEST_NESTING:
        raise place.error(f"nested over {DEEPEST_NESTING} deep")
    return _Node(place.line, content, size, depth)


def placed(content: str, place: Place) -> Text:
    text = Text(content.strip())
    text.place = place
    return text


def _expanded(node: _Node, place: Place) -> Any:
    def below(line: int, key: str | int) -> Place:
        return Place(place.file, line, (*place.keys, key))

    if node.content is None:
        return None
    if isinstance(node.content, str):
        return placed(node.content, place)
    result: Table | Items
    if isinstance(node.content, list):
        result = Items(_expanded(item, below(item.line, i)) for i, item in enumerate(node.content))
    else:
        result = Table(
            (placed(key, below(line, key)), _expanded(value, below(line, key)))
            for key, (line, value) in node.content.items()
        )
    result.place = place
    return result


def parse_document(text: str, file: str) -> Table:
    """The file's top mapping."""
    try:
        events = iter(yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))
        roots = [
            _Builder(file, events).node(event, ())
            for event in events
            if isinstance(event, yaml.NodeEvent)
        ]
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, file) from None
    except yaml.reader.ReaderError as error:
        found = chr(error.character) if error.character >= 0 else ""
        line = text.count("\n", 0, max(text.find(found), 0)) + 1
        raise Place(file, line).error(f"the character {found!r} is not allowed") from None
    roots = [root for root in roots if root.content is not None]
    if not roots:
        raise Place(file, 1).error("the file is empty")
    if len(roots) > 1:
        raise Place(file, roots[1].line).error("a second YAML document begins; give only one")
    top = _expanded(roots[0], Place(file, roots[0].line))
    if not isinstance(top, Table):
        raise Place(file, roots[0].line).error("expected lines of `key: value`")
    return top


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: str) -> Exception:
    lines = text.split("\n")
    index = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    message = f"not valid YAML: {error.problem}"
    if error.context_mark and error.context_mark.line != index:
        message += f", {error.context} that begins on line {error.context_mark.line + 1}"
    if lines[index].lstrip(" ").startswith("\t"):
        message += "; indent with spaces, not tabs"
    return Place(file, index + 1).error(message)


def locate(top: Table, keys: tuple[str | int, ...]) -> Place:
    """The place of the deepest entry that exists along `keys`."""
    entry: Any = top
    place = top.place
    for key in keys:
        if isinstance(entry, Table) and key in entry:
            place, entry = next((name.place, value) for name, value in entry.items() if name == key)
        elif isinstance(entry, Items) and isinstance(key, int) and key < len(entry):
            entry = entry[key]
            place = getattr(entry, "place", place)
        else:
            break
    return place
