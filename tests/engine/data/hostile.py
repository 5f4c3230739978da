"""Small files that would cost gigabytes or minutes, and a child process that tries each of them.

python -m tests.engine.data.hostile FOLDER
"""

import bz2
import gc
import gzip
import io
import json
import lzma
import struct
import sys
import threading
import time
import zipfile
import zlib
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

ROW = b"1,ask,5\n"
LINES = (b"1,ask,5," + b"x" * 1015 + b"\n") * 1024
"""A mebibyte that only the limit on bytes can refuse."""
_SHEET = b"<worksheet><sheetData>%s</sheetData></worksheet>"


def _zip(parts, method=zipfile.ZIP_DEFLATED):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", method, compresslevel=1) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return out.getvalue()


def _understated(data):
    """The zip, claiming that its one member has 1,000 bytes."""
    at = data.rindex(b"PK\x01\x02") + 24
    return data[:at] + struct.pack("<I", 1000) + data[at + 4 :]


def _deflate_bomb():
    packer = zlib.compressobj(1, wbits=-15)
    block = packer.compress(LINES) + packer.flush(zlib.Z_FULL_FLUSH)
    stored = _zip({"a.csv": block * 3000}, zipfile.ZIP_STORED)
    at = stored.rindex(b"PK\x01\x02") + 10
    return _understated(stored[:at] + struct.pack("<H", zipfile.ZIP_DEFLATED) + stored[at + 2 :])


def workbook(rows=b"", styles=b"<styleSheet/>", texts=b"<sst/>", sheet=None):
    links = "".join(
        f'<Relationship Id="{kind}" Type="x/{kind}" Target="{kind}.xml"/>'
        for kind in ("worksheet", "styles", "sharedStrings")
    )
    parts = {
        "xl/workbook.xml": '<workbook><sheet name="A" id="worksheet"/></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/worksheet.xml": sheet or _SHEET % rows,
        "xl/styles.xml": styles,
        "xl/sharedStrings.xml": texts,
    }
    return _zip(parts)


def _parquet(table, **how):
    out = io.BytesIO()
    pq.write_table(pa.table(table), out, compression="zstd", **how)
    return out.getvalue()


def _damaged_lzma():
    data = bytearray(_zip({"a.csv": ROW * 100}, zipfile.ZIP_LZMA))
    data[45:55] = b"\xff" * 10
    return bytes(data)


def _long_cell_repeated():
    cells = pa.DictionaryArray.from_arrays(
        pa.repeat(pa.scalar(0, pa.int32()), 100_000), ["x" * 10**6]
    )
    return _parquet({"side": cells}, dictionary_pagesize_limit=10**7, store_schema=False)


FILES = {
    "gzip": (lambda: gzip.compress(LINES) * 3000, "unpacks to more"),
    "gzip of rows": (lambda: gzip.compress(ROW * 10**5) * 200, "4,000,000 rows"),
    "gzip of one line": (lambda: gzip.compress(b"x" * 10**6) * 150, "Row 1 is longer"),
    "gzip of cells": (lambda: gzip.compress((b"," * 400 + b"\n") * 2500) * 150, "cells"),
    "gzip of nothing": (lambda: gzip.compress(b"") * 500_000, "parts"),
    "gzip in gzip": (lambda: gzip.compress(gzip.compress(gzip.compress(ROW))), "too many times"),
    "xz": (lambda: lzma.compress(LINES, preset=0) * 3000, "unpacks to more"),
    "bzip2": (lambda: bz2.compress(LINES[: 1 << 18]) * 9000, "unpacks to more"),
    "lying zip": (_deflate_bomb, "larger than it says"),
    "lying zip of bzip2": (
        lambda: _understated(_zip({"a.csv": bytes(30_000_000)}, zipfile.ZIP_BZIP2)),
        "larger than it says",
    ),
    "lying zip of LZMA": (
        lambda: _understated(_zip({"a.csv": LINES * 3}, zipfile.ZIP_LZMA)),
        "larger than it says",
    ),
    "damaged LZMA": (_damaged_lzma, "damaged"),
    "zip of many": (lambda: b"PK\x03\x04" + (b"PK\x01\x02" + bytes(42)) * 100_000, "parts"),
    "long row": (lambda: workbook(b"<row>" + b"<c/>" * 4_000_000 + b"</row>"), "in one row"),
    "wide row": (lambda: workbook(b'<row><c r="XFD1"><v>1</v></c></row>'), "500 columns"),
    "late row": (lambda: workbook(b'<row r="900000000"/>'), "4,000,000 rows"),
    "many rows": (lambda: workbook(b"<row/>" * 5_000_000), "4,000,000 rows"),
    "styles": (lambda: workbook(styles=b"<a>" + b"<xf/>" * 4_000_000 + b"</a>"), "styles"),
    "texts": (lambda: workbook(texts=b"<a>" + b"<si/>" * 4_000_000 + b"</a>"), "different texts"),
    "sparse": (lambda: workbook(b'<row><c r="SA1"><v>1</v></c></row>' * 500_000), "cells"),
    "one text shared": (
        lambda: workbook(
            (b"<row>" + b'<c t="s"><v>0</v></c>' * 20 + b"</row>") * 100_000,
            texts=b"<a><si><t>" + b"x" * 30_000 + b"</t></si></a>",
        ),
        "letters",
    ),
    "nesting": (lambda: workbook(b"<row>" * 1_000_000), "damaged"),
    "entities": (lambda: workbook(sheet=b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'), "damaged"),
    "parquet of rows": (lambda: _parquet({"a": pa.nulls(5_000_000, pa.int8())}), "4,000,000 rows"),
    "parquet of one long cell": (_long_cell_repeated, "unpacks to more"),
    "parquet of one large page": (lambda: _parquet({"a": ["x" * 40_000_000]}), "page"),
    "json of keys": (lambda: b"".join(b'{"%d":1}\n' % n for n in range(100_000)), "500 columns"),
    "json nested": (lambda: b'{"a":' * 19_000, "not a JSON object"),
    "json of rows": (lambda: gzip.compress(b'{"a":1}\n' * 10**5) * 200, "4,000,000 rows"),
    "columns": (lambda: (b"a," * 40_000 + b"\n") * 300, "500 columns"),
}


def main(folder):
    """Prints each file's error, CPU time, and the longest CPU time for which it kept the GIL."""
    import psutil

    from engine.data import fit

    if sys.platform == "linux":
        import resource

        cap = psutil.Process().memory_info().vms + 1_500_000_000
        resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
    found = {}

    def attempt(path):
        try:
            fit(path)
        except Exception as error:
            found[path.name] = {"error": type(error).__name__, "message": str(error)}

    for path in sorted(Path(folder).iterdir()):
        gc.collect()
        pa.default_memory_pool().release_unused()
        worker = threading.Thread(target=attempt, args=(path,))
        start = last = time.process_time()
        stall, memory = 0, psutil.Process().memory_info().rss
        worker.start()
        while worker.is_alive():
            worker.join(0.005)
            stall, last = max(stall, time.process_time() - last), time.process_time()
            memory = max(memory, psutil.Process().memory_info().rss)
        found.setdefault(path.name, {}).update(seconds=last - start, stall=stall, bytes=memory)
    print(json.dumps(found))


if __name__ == "__main__":
    main(sys.argv[1])
