"""Fills fuzz/corpus with first inputs for each target, most of them from tests/cases."""

import hashlib
import json
from pathlib import Path

FUZZ = Path(__file__).resolve().parent

FORMATS = [
    "%d and %s\n42\ntext",
    "%+08.3f|%-6s|%e\n-0.0004\né\n1e300",
    "%04x %X %b %%\n255\n-1\n5",
    "%.0f%5.2s%\n9007199254740993\nabc",
]
TABLES = [
    "x,y\n1,2.5\n3,-4e2\n",
    'Report\r\n\r\nx;Unit price\r\n1;"1.234,50"\r\n2;3,5 %\r\n',
    'sep=|\nx|note\n1|"two\nlines, ""quoted"""\n',
    "x\tunit_price (€)\r1\t1 000.5\r",
]


def add(target: str, data: bytes) -> None:
    folder = FUZZ / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    (folder / hashlib.sha1(data).hexdigest()).write_bytes(data)


def main() -> None:
    for path in (FUZZ.parent / "tests" / "cases").glob("*.jsonl"):
        for line in filter(None, path.read_text(encoding="utf-8").split("\n")):
            case = json.loads(line)
            add(path.stem.split("-")[0], case["source"].encode(errors="replace"))
            if "tree" in case:
                add("expreva_tree", json.dumps(case["tree"]).encode())
    for text in FORMATS:
        add("format", text.encode())
    for text in TABLES:
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252"):
            add("table", text.encode(encoding))


if __name__ == "__main__":
    main()
