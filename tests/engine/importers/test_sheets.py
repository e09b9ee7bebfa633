import io
import zipfile

import pytest

from fuzzrel.core.errors import ProjectError
from fuzzrel.importers.tables.sheets import sheets_in


def test_errors_are_named_and_hidden_sheets_skipped():
    cells = '<c r="B3"><v>5</v></c><c r="C3" t="e"><v>#DIV/0!</v></c><c r="D3"><f>B3</f><v/></c>'
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(
            "_rels/.rels",
            '<Relationships><Relationship Id="a" Target="xl/workbook.xml" Type="http://schemas.openxmlformats.org'
            '/officeDocument/2006/relationships/officeDocument"/></Relationships>',
        )
        archive.writestr(
            "xl/workbook.xml",
            '<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships"><sheets>'
            '<sheet name="Old" state="hidden" r:id="a"/><sheet name="New" r:id="a"/></sheets></workbook>',
        )
        archive.writestr(
            "xl/_rels/workbook.xml.rels",
            '<Relationships><Relationship Id="a" Target="worksheets/a.xml" Type="http://schemas.openxmlformats.org'
            '/officeDocument/2006/relationships/worksheet"/></Relationships>',
        )
        sheet = f'<worksheet><sheetData><row r="3">{cells}</row></sheetData></worksheet>'
        archive.writestr("xl/worksheets/a.xml", sheet)
    [sheet] = sheets_in(content.getvalue())
    assert sheet.name == "New"
    assert sheet.rows == [(3, ["", 5.0, "#DIV/0!", "#formula with no saved value"])]


def test_a_password_is_named():
    with pytest.raises(ProjectError, match="needs a password"):
        sheets_in(b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"))


@pytest.mark.parametrize(
    ("text", "separator"),
    [
        (b"Name,MTBF\nPump; main,5000\nValve; inlet,8000\n", ","),
        (b"Name,MTBF\nPump|A,5000\nPump|B,8000\n", ","),
        (b"Plant, north\nName;MTBF, h\nPump;5000,5\nValve;8000,5\n", ";"),
    ],
)
def test_punctuation_in_names_is_no_separator(text, separator):
    assert sheets_in(text)[0].separator == separator
