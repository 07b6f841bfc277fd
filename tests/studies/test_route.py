from pathlib import Path

import pytest

import pipesoil
from studies import kinds


def route(name, *sections):
    tables = "".join("[[sections]]\n" + "".join(f"{k} = {v!r}\n" for k, v in section.items()) for section in sections)
    Path(name).write_text(f'kind = "route"\n{tables}')
    return name


@pytest.fixture
def site(cli, small):
    Path("loess").mkdir()
    Path("loess/site.toml").write_text(small.vary(samples=100).to_toml(), encoding="utf-8")
    return "loess/site.toml"


@pytest.mark.usefixtures("undrawn")
def test_a_route_is_its_sections_in_series_and_its_folder_stands_alone(cli, site):
    route("inner.toml", {"study": site, "count": 3, "length": "2 km"})
    route(
        "r.toml", {"study": "sand-2014", "length": "3018 m"}, {"study": "inner.toml"}, {"study": site, "wall": "12 mm"}
    )
    assert cli("run", "r.toml", "--out", "out", "--require-target")[0] == 3
    result = pipesoil.load_result("out")
    sand = pipesoil.run(pipesoil.load("sand-2014").vary({"section.length": "3018 m"})).designs[0].failure.probability
    thick, thin = (
        d.failure.probability for d in pipesoil.run(pipesoil.load(site).vary(wall=["17 mm", "12 mm"])).designs
    )
    assert result.failure.probability == pytest.approx(1 - (1 - sand) * (1 - thick) ** 3 * (1 - thin), rel=1e-9)
    assert result.bounds == pytest.approx((thin, sand + 3 * thick + thin), rel=1e-5)
    assert [(s.rank, s.start) for s in result.sections] == [(3, 0), (2, 3018), (1, 5018)]
    Path(site).unlink()
    assert pipesoil.run("out/study.toml") == result


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ([{"study": "gone.toml"}], "there is no file"),
        ([{"study": "other.toml"}], "round in a circle: other.toml -> r.toml -> other.toml"),
        ([{"study": "poltava"}], "lists several"),
        ([{"study": "sand-2014"}, {"study": "yearly.toml"}], "different time bases"),
        ([{"study": "sand-2014", "count": 0}], "whole number"),
    ],
)
def test_bad_routes(cli, sections, words):
    route("other.toml", {"study": "r.toml"})
    Path("yearly.toml").write_text(pipesoil.load("sand-2014").vary({"reliability.period": "1 year"}).to_toml(), "utf-8")
    status, _, err = cli("run", route("r.toml", *sections))
    assert (status, words in err) == (2, True)


def test_the_papers_three_sites_rank_as_it_ranks_them():
    assert [section.rank for section in pipesoil.run("three-sites").sections] == [3, 2, 1]


def nest(levels, names):
    """Routes that each name the next by all of these spellings, down to 0.toml."""
    for level in range(1, levels + 1):
        route(f"{level}.toml", *({"study": name.format(level - 1)} for name in names))
    return f"{levels}.toml"


@pytest.fixture
def reads(cli, monkeypatch):
    """The study files that are read. 0.toml is a sound one."""
    Path("0.toml").write_text(pipesoil.load("sand-2014").to_toml(), "utf-8")
    paths, read_text = [], kinds.read_text
    monkeypatch.setattr(kinds, "read_text", lambda path, limit: paths.append(path) or read_text(path, limit))
    return paths


@pytest.mark.parametrize(
    ("levels", "names", "words"),
    [
        (11, ["{}.toml"], "more than 10 deep"),
        (40, ["{}.toml"] * 50, "more than 10 deep"),
        (8, ["{}.toml"] * 500, "limit of 10,000 sections"),
        (8, ["./" * i + "{}.toml" for i in range(30)], "limit of 10,000 sections"),
    ],
)
def test_a_route_beyond_a_limit_is_refused_once_with_each_file_read_once(reads, levels, names, words):
    with pytest.raises(pipesoil.InputError, match=words) as refusal:
        pipesoil.load(nest(levels, names))
    assert len(refusal.value.mistakes) == 1
    assert len(reads) <= 11


def test_depth_counts_for_a_file_that_was_first_met_higher_up(reads):
    nest(10, ["{}.toml"])
    assert pipesoil.load("10.toml")
    with pytest.raises(pipesoil.InputError, match="more than 10 deep"):
        pipesoil.load(route("r.toml", {"study": "5.toml"}, {"study": "10.toml"}))


def test_large_studies_count_by_their_size(reads):
    changes = {"line.spans": ["12.3456789 m"] * 1000, "line.repeat": 1, "line.settlements": None}
    large = pipesoil.load("long-span").vary(changes, wall="12 mm")
    Path("0.toml").write_text(large.to_toml(), "utf-8")
    with pytest.raises(pipesoil.InputError, match="limit of 50 MB"):
        pipesoil.load(nest(2, ["{}.toml"] * 90))


def test_a_mistake_deep_down_is_not_multiplied(reads):
    Path("0.toml").write_text('kind = "nothing"')
    with pytest.raises(pipesoil.InputError, match='"nothing" is not known') as refusal:
        pipesoil.load(nest(8, ["{}.toml"] * 30))
    assert (len(reads), len(refusal.value.mistakes) < 60) == (9, True)


def test_500_sections_are_allowed(reads):
    assert len(pipesoil.load(nest(1, ["{}.toml"] * 500)).sections) == 500


def test_each_study_is_copied_once_however_many_ways_lead_to_it(reads):
    below = ["0.toml"]
    for level in range(4):
        below = [route(f"{level}-{n}.toml", *({"study": name, "count": n} for name in below)) for n in (1, 2)]
    study = pipesoil.load(below[0])
    assert len(study.files()) == 8
    for name, data in study.files().items():
        Path("copy", name).parent.mkdir(parents=True, exist_ok=True)
        Path("copy", name).write_bytes(data)
    assert pipesoil.load("copy/study.toml") == study
