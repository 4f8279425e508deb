import pytest

import epitutor as epi
from epitutor.model import files

TEXT = "# Café\nS' = –µ·S × 2   # µ per day\nµ = 0,5\nS(0) = 1\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_encodings_and_line_ends(tmp_path, encoding, end):
    path = tmp_path / "m.epi"
    path.write_bytes(TEXT.replace("\n", end).encode(encoding))
    model = epi.load(path)
    assert (model.title, str(model.rates["S"]), model.values()) == ("Café", "-mu*S*2", {"mu": 0.5})


def test_what_cannot_be_opened(tmp_path):
    (tmp_path / "a.docx").write_bytes(b"PK\3\4" + bytes(range(256)))
    (tmp_path / "big.epi").write_bytes(b" " * 900_000)
    cases = {
        "sier": "Did you mean",
        tmp_path: "cannot be opened",
        tmp_path / "a.docx": "not a plain text",
        tmp_path / "big.epi": "limit",
        "a\0b": "no built-in",
    }
    for name, said in cases.items():
        with pytest.raises(epi.InputError, match=said):
            epi.load(name)
    with pytest.raises(epi.InputError, match="delhi, east-java"):
        epi.load("seqir", "java")


def test_the_index_lists_every_built_in_file():
    assert set(epi.models()) == {path.stem for path in files._BUILT_IN.glob("*.epi")}


@pytest.mark.parametrize("name", epi.models())
def test_built_in_models_are_complete(name):
    for scenario in epi.load(name).scenarios or [None]:
        model = epi.load(name, scenario)
        assert all([model.title, model.description, model.citation, model.until])
        assert all(p.description for p in model.parameters.values())
        assert all(model.parameters[each].range for each in model.rate_parameters)
        assert set(model.rates) <= set(model.meanings)
        assert model.warnings == ()
