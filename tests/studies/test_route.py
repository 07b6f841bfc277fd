from pathlib import Path

import pytest

import pipesoil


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
