import copy
import json
import pickle

from engine.errors import InputError
from engine.phrases import joined, phrase, plural


def test_a_phrase_is_its_english_text():
    rows = phrase("{rows:,} rows in {name}", rows=1200, name="{a}.csv")
    assert json.dumps(rows) == '"1,200 rows in {a}.csv"'
    assert [plural("{count} row", "{count} rows", n) for n in (1, 2)] == ["1 row", "2 rows"]
    assert joined("; ", [rows, "{b}"]) == "1,200 rows in {a}.csv; {b}"


def test_an_error_keeps_its_template_across_processes():
    error = InputError("got {value}", value=plural("{count} brace {{", "{count} braces {{", 2))
    for twin in (pickle.loads(pickle.dumps(error)), copy.deepcopy(error)):
        assert isinstance(twin, ValueError)
        assert str(twin) == "got 2 braces {"
        assert twin.phrase.template == "got {value}"
        assert twin.phrase.values["value"].values == {"count": 2}
