"""One table, however it is wrapped: in an archive, in a JSON value, or in a frame's index."""

import gzip
import io
import json
import tarfile
import zipfile

import pandas as pd
import pytest

from engine.data import fit
from engine.data.reading import limits
from engine.errors import InputError
from tests.engine.data.tables import adverts, books, csv, figures_of, like, log, measured, workbook

LOG = log(duration=15)
CLEAN = like(LOG)
RECORDS = json.loads(LOG.to_json(orient="records"))


def tar(members):
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return out.getvalue()


def zipped(members):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return out.getvalue()


@pytest.mark.parametrize("pack", [tar, lambda members: gzip.compress(tar(members)), zipped])
def test_an_archive_may_also_hold_its_papers(pack):
    members = {"README.txt": b"Cite us, please.\n", f"{'long/' * 30}log.csv": csv(LOG)}
    assert measured(pack(members)) == CLEAN


def test_a_tar_that_is_cut_short_or_too_large_is_refused(monkeypatch):
    whole = tar({"log.csv": csv(LOG)})
    with pytest.raises(InputError, match="tar file is damaged"):
        fit(whole[:2000])
    monkeypatch.setattr(limits, "MAX_INNER_BYTES", 2000)
    with pytest.raises(InputError, match="more than the limit"):
        fit(gzip.compress(whole))


@pytest.mark.parametrize(
    "text",
    [
        *(LOG.to_json(orient=way) for way in ("columns", "index", "split", "table")),
        json.dumps({"status": "ok", "result": {"orders": RECORDS}}, indent=2),
        json.dumps({key: [row[key] for row in RECORDS] for key in LOG}),
        json.dumps([list(LOG), *(list(row.values()) for row in RECORDS)]),
        "\n".join(json.dumps({"tags": [{"a": 1}], "data": row}) for row in RECORDS),
    ],
    ids=["columns", "index", "split", "table", "wrapped", "lists", "rows", "envelopes"],
)
def test_a_table_inside_json(text):
    assert measured(text.encode()) == CLEAN


def test_a_json_value_has_a_limit_of_its_own(monkeypatch):
    monkeypatch.setattr(limits, "MAX_DOCUMENT_BYTES", 2000)
    with pytest.raises(InputError, match="one JSON value"):
        fit(json.dumps({"data": RECORDS}).encode())


def test_times_in_a_frame_s_index():
    elapsed = LOG.set_index(pd.to_timedelta(LOG["time"].to_numpy(), "s")).drop(columns="time")
    assert figures_of(fit(elapsed)) == CLEAN
    assert figures_of(fit(LOG.set_index("time", drop=False))) == CLEAN
    days = adverts().set_index("date").to_period("D").rename_axis(None)
    assert figures_of(fit(days)) == like(adverts())


def test_a_sheet_that_gathers_the_others_does_not_count_them_twice():
    rounds = books("ab", shared_ids=True, mixed=False, duration=5)
    sheets = {name: rows.drop(columns="market") for name, rows in rounds.groupby("market")}
    assert measured(workbook(all=rounds, **sheets)) == like(rounds)
