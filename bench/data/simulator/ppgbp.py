"""Writes a simulated cohort as PPG-BP's zip archive."""

import io
import zipfile
from datetime import datetime
from pathlib import Path

import numpy as np
from openpyxl import Workbook
from openpyxl.writer.excel import ExcelWriter

from bench.data.ppgbp import FS, SAMPLES
from bench.data.simulator.people import Population, draw_person
from bench.data.simulator.waves import draw_waves

HEADER = [
    "Num.",
    "subject_ID",
    "Sex(M/F)",
    "Age(year)",
    "Height(cm)",
    "Weight(kg)",
    "Systolic Blood Pressure(mmHg)",
    "Diastolic Blood Pressure(mmHg)",
    "Heart Rate(b/m)",
    "BMI(kg/m^2)",
]
COPY_EVERY = 40  # as in the real set, a few subjects have one recording twice
FIXED_DATE = (2020, 1, 1, 0, 0, 0)


def write_ppgbp(folder: Path, population: Population, subjects: int, segments: int, bad: float = 0.03) -> None:
    """`subjects` people with `segments` recordings and one cuff reading each."""
    folder.mkdir(parents=True, exist_ok=True)
    rows: list[list[object]] = [["Simulated by bpbench: these are not real people"], [*HEADER]]
    with zipfile.ZipFile(folder / "PPG-BP Database.zip", "w") as archive:
        for subject in range(1, subjects + 1):
            rng = population.generator("ppgbp", subject)
            person = draw_person(population, rng, [segments], steady=True)
            pulses = draw_waves(person, slice(None), rng, FS, SAMPLES, bad).ppg
            counts = np.clip(np.rint(1800 + rng.uniform(400, 900) * pulses), 0, 4095).astype(int)  # a 12-bit converter
            if subject % COPY_EVERY == 0:
                counts[-1] = counts[0]
            for number, recording in enumerate(counts.tolist(), 1):
                text = "".join(f"{sample}.0\t" for sample in recording)
                _add(archive, f"Data File/0_subject/{subject}_{number}.txt", text.encode())
            cuff = [round(values.mean()) for values in (person.sbp, person.dbp, person.traits["heart_rate"])]
            body = ["Male" if person.sex == "M" else "Female", person.age, person.height, person.weight]
            rows.append([subject, subject, *body, *cuff, person.weight / (person.height / 100) ** 2])
        _add(archive, "Data File/PPG-BP dataset.xlsx", _workbook(rows))


def _add(archive: zipfile.ZipFile, name: str, content: bytes) -> None:
    archive.writestr(zipfile.ZipInfo(name, FIXED_DATE), content, zipfile.ZIP_DEFLATED, compresslevel=1)


def _workbook(rows: list[list[object]]) -> bytes:
    """A workbook without the clock readings that `Workbook.save` puts in its properties and its archive."""
    book = Workbook()
    book.properties.created = book.properties.modified = datetime(*FIXED_DATE)
    for row in rows:
        book.active.append(row)
    dated, undated = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            _add(target, name, source.read(name))
    return undated.getvalue()
