import re

from console.ui.kit.startup import qt_application
from console.ui.printing.pdf_document import RIGHT, Cell, printed
from tests.pdf import pdf_pages


def test_a_long_table_loses_nothing_and_repeats_its_header(tmp_path):
    qt_application("light")
    rows = [[f"<b>病院{n}</b>", Cell(str(n), align=RIGHT)] for n in range(80)]
    rows.insert(40, [" ".join(f"w{n}" for n in range(1500)), "tall"])
    with printed(path := tmp_path / "out.pdf", "Title", "09:00", is_drill=True) as paper:
        paper.heading("石川県 長崎県 西区民")
        paper.table(rows, [3, 1], header=[["Name", "Beds"]])
    pages = pdf_pages(path)
    for number, page in enumerate(pages, 1):
        assert all(
            words in page.replace(" ", "")
            for words in ("Title", "DRILL", "Beds", f"{number}/{len(pages)}")
        )
    text = "".join(pages)
    assert re.findall(r"<b>病院(\d+)</b>", text) == [str(n) for n in range(80)]
    assert re.findall(r"\bw(\d+)", text) == [str(n) for n in range(1500)]
    assert "石川県長崎県西区民" in text.replace(" ", "")
