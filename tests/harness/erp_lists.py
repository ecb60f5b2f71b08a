"""The sample exports of four ERP systems."""

import re
from datetime import date, datetime

import openpyxl

from harness.plants import ROOT

SAMPLES = ROOT / "src" / "cell_model" / "test" / "data" / "erp"
ERP_PLANT = SAMPLES / "plant.yaml"
OPEN_ORDERS = {
    "sap.csv": {"8800001": 5, "8800002": 3},
    "odoo.csv": {"WH/MO/00411": 12, "WH/MO/00412": 2},
    "erpnext.csv": {"MFG-WO-2027-00031": 10, "MFG-WO-2027-00029": 5},
    "frepple.xlsx": {"SO-1 most urgent": 30, "SO-2 least urgent": 40},
}
LAST_RELEASE = date(2027, 6, 16)


def moved_to_the_present(name, folder):
    """Return a copy of a sample in which the last order is released today."""
    shift = datetime.now().astimezone().date() - LAST_RELEASE
    if name.endswith(".csv"):
        text = (SAMPLES / name).read_text()
        moved = re.sub(r"2027-06-\d\d", lambda day: f"{date.fromisoformat(day[0]) + shift}", text)
        (folder / name).write_text(moved)
    else:
        book = openpyxl.load_workbook(SAMPLES / name)
        for entry in (entry for row in book.active for entry in row):
            if isinstance(entry.value, datetime):
                entry.value += shift
        book.save(folder / name)
    return folder / name
