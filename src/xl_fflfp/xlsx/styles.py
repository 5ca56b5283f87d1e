"""Adds one workbook's cell styles to another's, without renumbering any that it has."""

import copy
from typing import Any

from lxml import etree

from .package import children, local

_SECTIONS = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
_FIRST_CUSTOM_FORMAT = 164


def merge(host: Any, guest: Any) -> list[int]:
    """Edit `host`, and return the index in it of each of the guest's cell styles.

    What is already there is reused, so that solving again does not make the file grow.
    """
    positions = {
        key: [_position(_section(host, name), each) for each in _section(guest, name)]
        for name, key in (("fonts", "fontId"), ("fills", "fillId"), ("borders", "borderId"))
    }
    formats = {
        each.get("numFmtId"): _format_id(host, each.get("formatCode"))
        for each in children(guest.find("{*}numFmts"), "numFmt")
    }
    if not len(_section(host, "cellStyleXfs")):
        _position(_section(host, "cellStyleXfs"), _section(guest, "cellStyleXfs")[0])
    indexes = []
    for style in _section(guest, "cellXfs"):
        for key, moved in positions.items():
            style.set(key, str(moved[int(style.get(key))]))
        style.set("numFmtId", formats.get(style.get("numFmtId"), style.get("numFmtId")))
        indexes.append(_position(_section(host, "cellXfs"), style))
    return indexes


def _section(root: Any, name: str) -> Any:
    section = root.find(f"{{*}}{name}")
    if section is None:
        section = etree.Element(etree.QName(etree.QName(root).namespace, name))
        earlier = _SECTIONS[: _SECTIONS.index(name)]
        root.insert(sum(local(each.tag) in earlier for each in root), section)
    return section


def _shape(element: Any) -> tuple[object, ...]:
    return element.tag, sorted(element.items()), [_shape(child) for child in element]


def _position(section: Any, element: Any) -> int:
    members, shape = section.findall("*"), _shape(element)
    for index, member in enumerate(members):
        if member.attrib == element.attrib and _shape(member) == shape:
            return index
    section.append(copy.deepcopy(element))
    section.set("count", str(len(members) + 1))
    return len(members)


def _format_id(host: Any, code: str) -> str:
    section = _section(host, "numFmts")
    for each in children(section, "numFmt"):
        if each.get("formatCode") == code:
            return str(each.get("numFmtId"))
    # Conditional formats carry number formats too, and those share the same ids.
    used = [int(each.get("numFmtId", 0)) for each in host.iter("{*}numFmt")]
    number = str(max([_FIRST_CUSTOM_FORMAT - 1, *used]) + 1)
    tag = etree.QName(etree.QName(host).namespace, "numFmt")
    _position(section, etree.Element(tag, numFmtId=number, formatCode=code))
    return number
