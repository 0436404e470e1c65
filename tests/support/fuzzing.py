"""Damaged files for every reader. Each must be refused in words, or give a project that can be saved and used.

Usage, for a longer run than the tests make: python tests/support/fuzzing.py SECONDS [FIRST_SEED [READER…]]
"""

import csv
import io
import json
import random
import re
import sys
import time
import traceback
import warnings
import zipfile
from collections import Counter
from contextlib import suppress
from copy import deepcopy
from functools import cache
from itertools import count
from pathlib import Path
from xml.etree import ElementTree

import samples
import xlsxwriter
from samples import COOLING, ROOT, STATION, with_data

from standfast import resources
from standfast.main import CATALOGUE, StandfastError, load_project
from standfast.reliability.base.progress import Cancelled
from standfast.reliability.exchange.exports import exported
from standfast.reliability.exchange.sources import Choices, Source
from standfast.reliability.project.files import project_from_bytes, project_to_bytes
from standfast.reliability.project.model import Project
from standfast.reliability.rbd.overview import overview

NUMBERS = [0, 1, 2, 3, 7, -1, 0.5, 0.999999999999, 1e-12, 1e-99, 1e-320, 1e9, 1e99, 1e308, 10**30, 40, 1000]
VALUES = [None, True, "", " ", "in", "out", "<b>", "\ud800", "x" * 300, [], {}, [[]], [None], {"": {}}]
WORDS = [
    *map(str, NUMBERS),
    *["", " ", "nan", "inf", "-0", "1e999", "1,5", "1.234,5", "1,250", "5%", "۱۲٫۵", "²", "½", "1/0", "=1+1", "#N/A"],
    *["9" * 5000, "x" * 300, "in", "out", "F", "S", "true", "12+", "3 y", "0 FIT", "\u202e", '"', "()", "(h)"],
    *["MTBF (y)", "MTTR", "FIT", "Failure rate (1/h)", "Reliability", "Availability", "Shape", "Scale", "Quantity"],
    *["Time", "Status", "Censored", "Count", "Until", "Group", "State", "Next state", "Second time", "Part", "Cost"],
]
TABLES = [
    "Part,Shape,Scale (h),MTTR (min),Quantity,Required,Subsystem\npump,1.5,9000,90,3,2,Pumps\nfan,2,400,,1,1,Fans\n",
    "Name;Reliability;Cost\nA;0,95;12,5\nB;99%;3\n",
    "Time,Until,Status,Load,Supplier,Group\n10,20,F,1.5,a,x\n15,,S,2,b,x\n30,,F,3,a,y\n44,,F,1,b,y\n",
    "Unit,State,Next state,Time\n1,new,worn,5\n1,worn,failed,3\n2,new,worn,7\n2,worn,,4\n",
    "Time 1,Time 2\n1,2\n3,3\n5,2.5\n",
]
TREE = """<opsa-mef><define-fault-tree name="t"><label>A tree</label>
<define-gate name="top"><or><gate name="g"/><and><basic-event name="a"/><house-event name="h"/></and></or></define-gate>
<define-gate name="g"><atleast min="2"><event name="a"/><event name="b"/><not><not><event name="c"/></not></not>
</atleast></define-gate></define-fault-tree><model-data>
<define-house-event name="h"><constant value="true"/></define-house-event>
<define-parameter name="r"><div><mul><float value="1e-4"/><int value="2"/></mul><float value="3"/></div>
</define-parameter><define-basic-event name="a"><sub><float value="1"/><float value="0.9"/></sub></define-basic-event>
<define-basic-event name="b"><exponential><parameter name="r"/><system-mission-time/></exponential></define-basic-event>
<define-basic-event name="c"><Weibull><float value="900"/><float value="2"/><float value="0"/><system-mission-time/>
</Weibull></define-basic-event></model-data></opsa-mef>"""
TAGS = ["xor", "nor", "nand", "imply", "iff", "cardinality", "GLM", "neg", "add", "pow", "exp", "log", "bool", "graph"]


@cache
def projects():
    """The examples and the frozen formats, one study at a time, and every kind of study with its defaults."""
    station = with_data(load_project(STATION))
    usual = {study.kind: {"kind": study.kind, **study.defaults(station, "Station")} for study in CATALOGUE}
    files = [*resources.EXAMPLES, *sorted((ROOT / "tests" / "formats").glob("*.rbd.json"))]
    found = []
    for whole in [*map(load_project, files), station.but(studies=usual)]:
        data = json.loads(project_to_bytes(whole))
        for entry in data["studies"].values():
            used = {name: rows for name, rows in data.get("datasets", {}).items() if name == entry.get("dataset")}
            parts = {
                name: {k: v for k, v in p.items() if k != "fitted_to"} for name, p in data.get("parts", {}).items()
            }
            found.append({**data, "parts": parts, "datasets": used, "studies": {"s": entry}})
    return found


def scrambled(rng, content):
    start = rng.randrange(len(content))
    end = start + rng.choice([0, 1, 1, 5, 60, len(content)])
    return content[:start] + rng.choice([b"", rng.randbytes(2), content[start:end] * 2, b"\0"]) + content[end:]


def somewhere(rng, data):
    """A container and one of its keys. Each level is as likely as its neighbours, however large they are."""
    key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
    goes_on = isinstance(data[key], dict | list) and data[key] and rng.random() < 0.9
    return somewhere(rng, data[key]) if goes_on else (data, key)


def project_file(rng):
    data = deepcopy(rng.choice(projects()))
    for _ in range(rng.choice([1, 1, 2, 3])):
        inputs = data.get("studies")
        holder, key = somewhere(rng, inputs if isinstance(inputs, dict) and inputs and rng.random() < 0.4 else data)
        other, its_key = somewhere(rng, rng.choice([data, rng.choice(projects())]))
        if type(holder[key]) in (int, float) and rng.random() < 0.85:
            holder[key] = rng.choice(NUMBERS)
        elif rng.random() < 0.4:
            del holder[key]
        else:
            holder[key] = deepcopy(rng.choice([other[its_key], its_key, rng.choice(VALUES)]))
    return json.dumps(data).encode()


def extreme_numbers(rng):
    """Far more of these pass the checks, and so reach the mathematics."""
    data = deepcopy(rng.choice(projects()))
    for _ in range(rng.choice([1, 1, 2, 3])):
        spots = (
            somewhere(rng, data[rng.choice(["studies", "studies", "parts", "datasets"])] or data) for _ in range(50)
        )
        for holder, key in spots:
            if type(holder[key]) in (int, float):
                holder[key] = rng.choice([rng.choice(NUMBERS), holder[key] * rng.choice([1e-6, 0.01, 30, 1000])])
                break
    return json.dumps(data).encode()


def cells(rng):
    texts = [*TABLES, *((ROOT / "tests" / "samples" / name).read_text() for name in ("parts.csv", "life-data.csv"))]
    rows = [re.split(";" if ";" in line else ",", line) for line in rng.choice(texts).splitlines()]
    for _ in range(rng.choice([1, 1, 2, 5])):
        row = rng.choice([rows[0], *rows])
        place = rng.randrange(len(row) + 1)
        row[place : place + rng.choice([0, 1, 1, 1])] = rng.choice([[rng.choice(WORDS)]] * 4 + [[]])
        if rng.random() < 0.15:
            rows.insert(rng.randrange(len(rows)), list(rng.choice([*rows, []])))
    return rows


def text_table(rng):
    csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t|")).writerows(cells(rng))
    return text.getvalue().encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]), "replace")


def changed_xml(rng, content):
    root = ElementTree.fromstring(content)
    for _ in range(rng.choice([1, 1, 2, 4])):
        elements = list(root.iter())
        one, other, way = rng.choice(elements), rng.choice(elements), rng.randrange(6)
        word = rng.choice([rng.choice(WORDS), other.text or "", *other.attrib.values()])
        if way < 2 and one.attrib:
            key = rng.choice(list(one.attrib))
            one.set(key, word) if rng.random() < 0.8 else one.attrib.pop(key)
        elif way < 3:
            numbers = list(re.finditer(r"[\d.]+", one.text or ""))
            spot = rng.choice(numbers) if numbers and rng.random() < 0.7 else None
            one.text = one.text[: spot.start()] + word + one.text[spot.end() :] if spot else word
        elif way == 3 and len(one):
            one.remove(rng.choice(list(one)))
        elif way == 4:
            one.tag = rng.choice([other.tag, rng.choice(TAGS)])
        else:
            one.append(deepcopy(other))
    return ElementTree.tostring(root)


def workbook(rng):
    with xlsxwriter.Workbook(whole := io.BytesIO(), {"strings_to_numbers": True, "nan_inf_to_errors": True}) as book:
        sheet = book.add_worksheet()
        for line, row in enumerate(cells(rng)):
            sheet.write_row(line, 0, row, book.add_format({"num_format": rng.choice([0] * 12 + [9, 14, 46])}))
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(changed := io.BytesIO(), "w") as target:
        victim = rng.choice([*source.namelist(), *["xl/worksheets/sheet1.xml"] * 6])
        for name in source.namelist():
            content = changed_xml(rng, source.read(name)) if name == victim else source.read(name)
            target.writestr(zipfile.ZipInfo(name), b"<a/>" if name == "docProps/core.xml" else content)  # it has a date
    return changed.getvalue()


@cache
def exports(suffix):
    pairs = ((STATION, "Station"), (COOLING, "Cooling"))[: 1 if suffix == ".xml" else 2]
    return [exported(load_project(path), name, Path(f"a{suffix}"), "reliability")[0] for path, name in pairs]


def fault_tree(rng):
    return changed_xml(rng, rng.choice([TREE, TREE, *exports(".xml")]))


def graph(rng):
    return changed_xml(rng, rng.choice(exports(".graphml")))


def changed_words(rng, *patterns):
    """One of the reference files, with a few of its words swapped, repeated or replaced."""
    file = rng.choice([file for pattern in patterns for file in sorted((samples.CASES / "imports").glob(pattern))])
    words = re.split(r"([\s,;=]+)", file.read_text().replace('"Harbour"', '"in"').replace('"Airfield"', '"out"'))
    for _ in range(rng.randint(1, 3)):
        words[rng.randrange(len(words))] = str(rng.choice(rng.choice([words, words, NUMBERS, WORDS, ["", "inf"]])))
    return "".join(words).encode(errors="replace")


def field_table(rng):
    return changed_words(rng, "*.csv", "*.txt")


def galileo(rng):
    return changed_words(rng, "*.dft")


def gml(rng):
    return changed_words(rng, "*.gml")


_TEXTS = text_table, field_table, galileo, gml
READERS = {make.__name__: make for make in (project_file, extreme_numbers, *_TEXTS, workbook, fault_tree, graph)}


def damaged(reader, seed):
    rng = random.Random(f"{reader} {seed}")
    content = READERS[reader](rng)
    return scrambled(rng, content) if rng.random() < 0.12 else content


def try_file(reader, seed, seconds=0.3):
    """Whether the file was read. Work on it is cancelled after some seconds."""
    content, deadline = damaged(reader, seed), time.monotonic() + seconds

    def progress(fraction, step):
        if time.monotonic() > deadline:
            raise Cancelled

    try:
        if reader in ("project_file", "extreme_numbers"):
            CATALOGUE.check(project := project_from_bytes(content))
        else:
            project = Source(content, "file").imported(Project(), Choices()).project
    except StandfastError:
        return False
    assert project_from_bytes(project_to_bytes(project)) == project
    for name in project.studies:
        with suppress(StandfastError, Cancelled):
            result = CATALOGUE.run(project, name, progress)
            json.dumps(result.to_json(), allow_nan=False)
            result.plots()
    for name in list(project.diagrams)[:1]:
        with suppress(StandfastError, Cancelled):
            overview(project, name, progress=progress)
    return True


def main(seconds, first=0, *readers):
    warnings.simplefilter("error")
    end, tally = time.monotonic() + float(seconds), Counter()
    for seed in count(int(first)):
        for reader in readers or READERS:
            started = time.monotonic()
            try:
                tally[reader, "read" if try_file(reader, seed, 1) else "refused"] += 1
            except BaseException as fault:  # a panic in a Rust library is no Exception
                if isinstance(fault, KeyboardInterrupt):
                    raise
                own = [frame for frame in traceback.extract_tb(fault.__traceback__) if ".venv" not in frame.filename]
                place = f"{Path(own[-1].filename).name}:{own[-1].lineno}"
                tally[reader, place] += 1
                if tally[reader, place] == 1:
                    print(reader, seed, place, repr(fault)[:200], flush=True)
            if time.monotonic() - started > 10:
                print(reader, seed, f"took {time.monotonic() - started:.0f} s", flush=True)
        if time.monotonic() > end:
            break
    print(*(f"{reader}, {what}: {n}" for (reader, what), n in sorted(tally.items())), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
