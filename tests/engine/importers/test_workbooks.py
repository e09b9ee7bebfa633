import io
import struct
import zipfile

import pytest

from fuzzrel.core.errors import ProjectError
from fuzzrel.importers.tables.parts_list import read_parts
from fuzzrel.importers.tables.sheets import sheets_in

LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


def xlsx(cells, merged=""):
    """A chart sheet, then a sheet of `cells` by address. A pair has a style: 1 duration, 2 date, 3 indent."""
    rows = {}
    for at, value in cells.items():
        own, style = value if isinstance(value, tuple) else (value, 0)
        inside = f' t="inlineStr"><is><t>{own}</t></is>' if isinstance(own, str) else f"><v>{own}</v>"
        rows[at[1:]] = rows.get(at[1:], "") + f'<c r="{at}" s="{style}"{inside}</c>'
    data = "".join(f'<row r="{number}">{row}</row>' for number, row in rows.items())
    ranges = "".join(f'<mergeCell ref="{each}"/>' for each in merged.split())
    return zipped(
        {
            "_rels/.rels": f'<Relationships><Relationship Id="a" Target="xl/workbook.xml" '
            f'Type="{LINKS}/officeDocument"/></Relationships>',
            "xl/workbook.xml": f'<workbook xmlns:r="{LINKS}"><sheets><sheet name="Chart" r:id="c"/>'
            '<sheet name="Data" r:id="a"/></sheets></workbook>',
            "xl/_rels/workbook.xml.rels": f'<Relationships><Relationship Id="a" Target="worksheets/a.xml" '
            f'Type="{LINKS}/worksheet"/><Relationship Id="c" Target="chartsheets/c.xml" Type="{LINKS}/chartsheet"/>'
            "</Relationships>",
            "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="46"/><xf numFmtId="22"/>'
            '<xf numFmtId="0"><alignment indent="1"/></xf></cellXfs></styleSheet>',
            "xl/chartsheets/c.xml": "<chartsheet/>",
            "xl/worksheets/a.xml": f"<worksheet><sheetData>{data}</sheetData><mergeCells>{ranges}</mergeCells>"
            "</worksheet>",
        }
    )


def ods(rows, manifest=""):
    spaces = " ".join(f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"' for x in ("office", "table", "text"))
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest>{manifest}</manifest>",
            "content.xml": f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="Data">{rows}</table:table></office:spreadsheet></office:body>'
            "</office:document-content>",
        }
    )


def record(kind, data=b""):
    return struct.pack("<HH", kind, len(data)) + data


def xls(cells, first=b""):
    """The header, a sector for the table of sectors, one for the directory, and eight for the workbook."""
    start = record(0x809, struct.pack("<HH12x", 0x600, 5)) + first
    start += record(0x85, struct.pack("<IBBBB4s", len(start) + 20, 0, 0, 4, 0, b"Data")) + record(0x0A)
    stream = start + record(0x809, struct.pack("<HH12x", 0x600, 16)) + cells + record(0x0A)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<118i", 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0, *[-1] * 108)
    table = struct.pack("<128i", -3, -2, *range(3, 10), -2, *[-1] * 118)
    directory = b"".join(
        struct.pack("<64sHBB3i36x3i", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, at, size, 0)
        for name, kind, child, at, size in (("Root Entry", 5, 1, -2, 0), ("Workbook", 2, -1, 2, 4096))
    )
    return header + table + directory.ljust(512, b"\0") + stream.ljust(4096, b"\0")


def test_durations_and_dates_keep_their_meaning_and_a_chart_sheet_is_skipped():
    [sheet] = sheets_in(xlsx({"B4": (52.125, 1), "C4": (45292, 2), "D4": (45292.5, 2), "B7": (0.25, 1)}))
    assert sheet.name == "Data"
    assert sheet.rows == [(4, ["", "1251 h", "2024-01-01", "2024-01-01 12:00:00"]), (7, ["", "6 h"])]


def test_a_merged_cell_holds_wherever_it_reaches():
    cells = {"A1": "Rig 2", "A2": "State", "B2": "Hours", "B3": "From", "C3": "To"}
    cells |= {"A4": "F", "B4": 10, "C4": 20, "B5": 30, "A6": "S", "B6": 50}
    [sheet] = sheets_in(xlsx(cells, "A1:C1 A2:A3 B2:C2 A4:A5 B5:C5 A6:A7 B6:B7"))
    assert sheet.rows == [
        (1, ["Rig 2"]),
        (2, ["State", "Hours", "Hours"]),
        (3, ["State", "From", "To"]),
        (4, ["F", 10, 20]),
        (5, ["F", 30, 30]),
        (6, ["S", 50]),
    ]


def test_ods_errors_and_merged_cells():
    number = 'office:value-type="float" office:value='
    [sheet] = sheets_in(
        ods(
            '<table:table-row table:number-rows-repeated="2"><table:table-cell/></table:table-row>'
            f'<table:table-row><table:table-cell table:number-rows-spanned="2" {number}"5"/>'
            f'<table:table-cell table:formula="of:=1/0" {number}"0"><text:p>#DIV/0!</text:p></table:table-cell>'
            '</table:table-row><table:table-row><table:covered-table-cell/><table:table-cell table:formula="of:=1"/>'
            "</table:table-row>"
        )
    )
    assert sheet.rows == [(3, [5, "#DIV/0!"]), (4, [5, "#formula with no saved value"])]


def test_xls_errors():
    cells = record(0x203, struct.pack("<3Hd", 2, 0, 0, 5)) + record(0x205, struct.pack("<3H2B", 2, 1, 0, 42, 1))
    cells += record(0x06, struct.pack("<3HBxB3xH6xH2B", 2, 2, 0, 2, 7, 0xFFFF, 2, 0x1C, 7))
    assert sheets_in(xls(cells))[0].rows == [(3, [5, "#N/A", "#DIV/0!"])]


@pytest.mark.parametrize(
    "content", [xls(b"", record(0x2F, bytes(6))), ods("", "<encryption-data/>")], ids=["xls", "ods"]
)
def test_a_password_is_named(content):
    with pytest.raises(ProjectError, match="needs a password"):
        sheets_in(content)


def test_rows_of_text_keep_the_number_of_their_line():
    [sheet] = sheets_in(b'\r\n,Hours,Remark\r\n\r\n,10,"seal\r\n2 of them"\r\n,20,none\r\n')
    assert [(row.number, row.cells[1]) for row in sheet.rows] == [(2, "Hours"), (4, "10"), (6, "20")]


def test_an_open_quotation_mark_does_not_swallow_named_rows():
    with pytest.raises(ProjectError, match=r"Row 2.*quotation mark"):
        sheets_in(b'Name,MTBF,Remark\nPump,10,"big\nValve,20,small\nFan,30,old\n')


def test_an_indented_cell_is_in_the_assembly_above():
    cells = {"A1": "Part", "B1": "Qty", "C1": "FIT", "A2": "Card", "B2": 2, "A3": ("Relay", 3), "B3": 3, "C3": 10}
    (sheet,) = sheets_in(xlsx(cells | {"A4": "Fan", "B4": 1, "C4": 40}))
    assert read_parts(sheet).settled().quantities == {"Relay": 6, "Fan": 1}
