"""The error cells of an xls workbook, which calamine gives as empty. The layouts are those of [MS-CFB] and [MS-XLS]."""

import struct
from collections.abc import Iterator, Sequence

from fuzzrel.core.job import checkpoint

_FORMULA, _END_OF_SHEET, _SHEET, _BOOLEAN_OR_ERROR, _START_OF_SHEET = 0x06, 0x0A, 0x85, 0x205, 0x809
_PASSWORD = 0x2F
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_SHORT_SECTOR, _SHORT_STREAM = 64, 4096


def xls_is_encrypted(content: bytes) -> bool:
    return any(kind == _PASSWORD for kind, _ in _records(_workbook_stream(content), 0))


def xls_errors(content: bytes, sheet_index: int) -> dict[tuple[int, int], str]:
    """By row and column, both counted from 1."""
    stream = _workbook_stream(content)
    starts = [int.from_bytes(data[:4], "little") for kind, data in _records(stream, 0) if kind == _SHEET]
    errors = {}
    for kind, data in _records(stream, starts[sheet_index]):
        if kind == _BOOLEAN_OR_ERROR and data[7]:
            code = data[6]
        elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
            code = data[8]
        else:
            continue
        row, column = struct.unpack_from("<HH", data)
        errors[row + 1, column + 1] = _ERRORS.get(code, "#error")
    return errors


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    """Those of the sheet that starts at `offset`, with any chart inside it."""
    depth = 0
    while offset + 4 <= len(stream):
        checkpoint()
        kind, size = struct.unpack_from("<HH", stream, offset)
        depth += (kind == _START_OF_SHEET) - (kind == _END_OF_SHEET)
        if not depth:
            return
        yield kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    """The file is cut into sectors, and a table gives for each the next of its stream."""
    size = 1 << content[30]
    sectors = _cut(content[size:], size)
    directory_start, _, _, short_table_start, _, more = _integers(content[48:72])
    table_sectors = list(_integers(content[76:512]))
    while 0 <= more < len(sectors) and len(table_sectors) < len(sectors):
        *listed, more = _integers(sectors[more])
        table_sectors += listed
    table = _integers(b"".join(sectors[index] for index in table_sectors if 0 <= index < len(sectors)))
    entries = _cut(_chain(sectors, table, directory_start), 128)
    names = [entry[:64].decode("utf-16-le", "replace").partition("\0")[0].lower() for entry in entries]
    start, length = _integers(entries[names.index("workbook" if "workbook" in names else "book")][116:124])
    if length < _SHORT_STREAM:
        short_sectors = _cut(_chain(sectors, table, _integers(entries[0][116:120])[0]), _SHORT_SECTOR)
        sectors, table = short_sectors, _integers(_chain(sectors, table, short_table_start))
    return _chain(sectors, table, start)[:length]


def _chain(sectors: Sequence[bytes], table: Sequence[int], index: int) -> bytes:
    parts: list[bytes] = []
    while 0 <= index < len(sectors) and len(parts) < len(sectors):  # a damaged table may run in a circle
        parts.append(sectors[index])
        index = table[index]
    return b"".join(parts)


def _cut(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


def _integers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}i", data)
