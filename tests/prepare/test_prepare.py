"""Prepared tables against statsmodels, hand-worked examples and simulated samples."""

import numpy as np
import patsy
import pytest
import statsmodels.api as sm
from samples import catch_samples, hauls, maturity_samples, stations, true_maturity
from support import SAITHE, columns, largest_miss, problem_of

import muppy
from muppy.runs.csv_files import csv_text
from muppy.tables import where


@pytest.fixture
def saved(tmp_path):
    """Write a table, or lines with a bar between them, and return its path."""

    def save(name, content):
        text = content.replace("|", "\n") if isinstance(content, str) else csv_text(content)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def test_maturity_agrees_with_statsmodels_and_the_truth(saved):
    fish = maturity_samples()
    options = {"ages": (4, 9), "all_ages": (1, 14), "first_year": 1980, "early_mean": (1985, 1998)}
    tables = muppy.prepare_maturity(saved("fish.csv", fish), df=7, **options).tables
    used = where(fish, (fish["age"] >= 4) & (fish["age"] <= 9))
    design = patsy.dmatrix("age + cr(year, df=7, constraints='center')", used)
    counts = np.column_stack([used["mature"], used["examined"] - used["mature"]])
    peer = sm.GLM(counts, design, sm.families.Binomial()).fit()
    fitted = tables["maturity_samples"]["fitted"]
    assert fitted == pytest.approx(peer.fittedvalues)
    assert tables["maturity_fit"]["std_error"][1] == pytest.approx(peer.bse[1], rel=1e-4)
    assert abs(fitted - true_maturity(used["year"], used["age"])).max() < 0.04
    ogives = tables["maturity"]["maturity"].reshape(-1, 14)
    assert (ogives[:, :3] == 0).all()
    assert (ogives[:, 9:] == 1).all()
    assert ogives[:5] == pytest.approx(np.tile(ogives[5:19].mean(axis=0), (5, 1)))


def test_single_fish_counts_and_shares_give_one_maturity(saved):
    files = (
        "year,age,mature|" + "2000,3,1|" + "2000,3,0|" * 3 + "2000,4,1|2000,4,0|2000,4,NA",
        "year,age,mature,examined|2000,3,1,4|2000,4,1,2",
        "year,age,maturity,n|2000,3,0.25,4|2000,4,0.5,2",
    )
    for text in files:
        result = muppy.prepare_maturity(saved("fish.csv", text), df=0)
        assert result.tables["maturity"]["maturity"] == pytest.approx([0.25, 0.5])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("2000,3,0,9|2000,4,9,9", {}, "no finite solution"),
        ("2000,3,5,4|2000,4,1,9", {}, "line 2: mature is '5'"),
        ("2000,3,1,9|2000,4,5,9", {"df": 3}, "1 years have fish"),
        ("2000,3,1,9|2000,4,5,9", {"first_year": 1990}, "--early-mean"),
    ],
)
def test_maturity_that_cannot_be_fitted(saved, text, options, message):
    fish = saved("fish.csv", f"year,age,mature,examined|{text}")
    with pytest.raises(muppy.InputError, match=message):
        muppy.prepare_maturity(fish, **{"df": 0} | options)


def small_catch(saved, landings, lengths="", **options):
    """Fish of 10 cm weigh 1 kg, and those of 20 cm 8 kg."""
    return muppy.prepare_catch(
        lengths=saved("l.csv", f"year,gear,length,n|2000,trawl,10,2|2000,Trawl,20,1{lengths}"),
        ages=saved("a.csv", "year,gear,length,age|2000,trawl,10,1|2000,net,10,2|2000,net,20,3"),
        landings=saved("t.csv", f"year,gear,landings|{landings}"),
        length_weight=(1, 3),
        **options,
    )


def test_catch_by_hand(saved):
    table = small_catch(saved, "2000,trawl,4|2000,trawl,6", borrow=0.5).tables["catch"]
    # 10 t are 1000 samples of 10 kg. At 10 cm the key has 1 + 0.5 of age 1 and 0.5 of age 2.
    assert table["catch"] == pytest.approx([1.5, 0.5, 1])
    assert table["catch_weight"] == pytest.approx([1000, 1000, 8000])


def test_gaps_in_the_samples_lose_no_tonne(saved):
    result = small_catch(saved, "2000,trawl,37|2000,line,74", lengths="|2000,trawl,30,1")
    table, warnings = result.tables["catch"], " ".join(result.warnings)
    assert table["catch"] @ table["catch_weight"] / 1000 == pytest.approx(111)
    assert table["catch"][2] == pytest.approx(6)  # those of 30 cm join those of 20
    assert "74 t have no length samples" in warnings
    assert "81.0 t are of lengths with no aged fish" in warnings
    assert "2 aged fish are from cells without landings" in warnings
    with pytest.raises(muppy.InputError, match=r"t\.csv, line 3: 2001 has landings"):
        small_catch(saved, "2000,trawl,1|2001,trawl,1")


def test_catch_gives_a_simulated_truth(saved):
    tables, truth = catch_samples()
    files = {name: saved(f"{name}.csv", table) for name, table in tables.items()}
    result = muppy.prepare_catch(**files, length_weight=(0.0245, 2.757))
    table = result.tables["catch"]
    assert largest_miss(table["catch"], truth) < 0.08
    assert table["catch"] @ table["catch_weight"] / 1000 == pytest.approx(
        tables["landings"]["landings"].sum()
    )
    assert result.warnings == []


STRATA = "stratum,area|north,10|south,100"
STATIONS = (
    "year,stratum,station,age,number,swept_area|2000,north,1,2,2,1|2000,north,1,3,2,1|"
    "2000,north,2,2,20,2|2000,north,3,NA,0,1|2000,south,4,2,1,1"
)


def test_survey_by_hand(saved):
    files = {"stations": saved("s.csv", STATIONS), "strata": saved("a.csv", STRATA)}
    result = muppy.prepare_survey(**files)
    table = result.tables["survey"]
    assert table["index"] == pytest.approx([10 * 4 + 100 * 1, 10 * 2 / 3])
    assert table["cv"] == pytest.approx([np.sqrt(100 * 28 / 3 + 100**2) / 140, 1])
    assert result.warnings == ["A stratum with one station gets a CV of 100%: 2000 south."]
    result = muppy.prepare_survey(**files, winsorise=1)
    assert result.tables["survey"]["index"][0] == pytest.approx(10 * 2 + 100)
    assert "2000 station 2 to 40.0%" in " ".join(str(result).split())


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2000,nort,5,2,1,1", "line 7: the stratum 'nort' has no area.*'north'"),
        ("2000,north,1,2,5,1", "line 7: a second row"),
        ("2000,north,1,4,5,3", "line 7: the station has another swept area on line 2"),
        ("2000,north,5,NA,5,1", "line 7: age is 'NA'"),
    ],
)
def test_contradictory_stations(saved, row, message):
    with pytest.raises(muppy.InputError, match=message):
        muppy.prepare_survey(saved("s.csv", f"{STATIONS}|{row}"), strata=saved("a.csv", STRATA))


def test_survey_cvs_match_the_simulated_errors(saved):
    rows, strata, truth = stations()
    table = muppy.prepare_survey(saved("s.csv", rows), strata=saved("a.csv", strata)).tables
    errors = table["survey"]["index"] / truth - 1
    assert abs(errors.mean()) < 0.02
    assert errors.std() == pytest.approx(np.sqrt((table["survey"]["cv"] ** 2).mean()), rel=0.1)


def test_cpue_by_hand(saved):
    text = (
        "year,catch,hours,total|2000,10,1,10|2000,60,2,80|2000,8,4,100|2000,0,1,50|2000,5,NA,5|"
        "2001,20,1,20|2001,120,2,150"
    )
    every = muppy.prepare_cpue(saved("h.csv", text)).tables["cpue"]
    assert every["median"] == pytest.approx([6, 40])
    assert every["ratio_of_sums"] == pytest.approx([78 / 8, 140 / 3])
    aimed = muppy.prepare_cpue(saved("h.csv", text), min_share=0.5)
    assert aimed.tables["cpue"]["log_linear"] == pytest.approx([2 / 3, 4 / 3])
    assert aimed.headline["power"] == pytest.approx(np.log2(6))
    assert "4 of 7 hauls are used: 1 lack" in str(aimed)


def test_cpue_agrees_with_statsmodels_and_the_truth(saved):
    rows, truth = hauls()
    tables = muppy.prepare_cpue(saved("h.csv", rows), factors=["frozen"]).tables
    design = patsy.dmatrix("0 + C(year) + np.log(hours) + frozen", rows)
    peer = sm.OLS(np.log(rows["catch"]), design).fit()
    order = [*range(len(truth)), -1, -2]
    assert tables["cpue_fit"]["estimate"] == pytest.approx(peer.params[order])
    assert tables["cpue_fit"]["std_error"] == pytest.approx(peer.bse[order])
    assert largest_miss(tables["cpue"]["log_linear"], truth / truth.mean()) < 0.1


def test_assess_reads_what_prepare_writes(saved, tmp_path):
    out, (rows, strata, _) = tmp_path / "out", stations()
    muppy.prepare_survey(saved("s.csv", rows), strata=saved("a.csv", strata), out=out)
    muppy.prepare_cpue(saved("h.csv", hauls()[0]), out=out)
    early = {"all_ages": (1, 14), "first_year": 1980, "early_mean": (1985, 1998)}
    muppy.prepare_maturity(saved("m.csv", maturity_samples()), df=3, out=out, **early)
    data = problem_of(SAITHE).settings.data.catch_and_stock.file
    muppy.prepare_weights(data, surveys=[out / "survey.csv"], ages=(4, 9), out=out)
    stock = problem_of(
        SAITHE,
        f"data={{maturity: {out}/maturity.csv, forecast: {out}/weights.csv}}",
        f"surveys.new={{data: {out}/survey.csv, sampling_cv: true}}",
        f"surveys.fleet={{kind: ssb, data: {{file: {out}/cpue.csv, column: log_linear}}}}",
    ).stock
    written = {name: columns(out / f"{name}.csv") for name in ("survey", "cpue", "maturity")}
    assert stock.surveys["new"].cv[5, 0] == written["survey"]["cv"][0]
    assert stock.surveys["fleet"].values[20, 0] == written["cpue"]["log_linear"][0]
    assert stock.biology.maturity[0, 5] == written["maturity"]["maturity"][5]
    assert stock.future.catch_weights[0, 2] == columns(out / "weights.csv")["catch_weight"][0]
    assert "Account" in (out / "survey_account.txt").read_text()


def test_a_column_that_may_be_the_absent_one_draws_a_warning(saved):
    rows = saved("s.csv", STATIONS.replace("swept_area", "distance"))
    warning = muppy.prepare_survey(rows, strata=saved("a.csv", STRATA)).warnings[-1]
    assert "all tows count alike; the columns distance are not used" in warning


@pytest.mark.parametrize("count", [3, 9])
def test_winsorising_most_hauls_is_refused(saved, count):
    files = {"stations": saved("s.csv", STATIONS), "strata": saved("a.csv", STRATA)}
    with pytest.raises(muppy.InputError, match=r"4 hauls in 2000.*at most 2"):
        muppy.prepare_survey(**files, winsorise=count)


@pytest.mark.parametrize(("count", "message"), [(2, "most hauls with fish"), (3, "does nothing")])
def test_winsorising_among_empty_hauls(saved, count, message):
    stations = saved("s.csv", f"{STATIONS}|2000,south,5,NA,0,1|2000,south,6,NA,0,1")
    result = muppy.prepare_survey(stations, strata=saved("a.csv", STRATA), winsorise=count)
    assert any(message in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"df": 30}, "hardly smooths 37 years"),
        ({"ages": (3, 13)}, "extrapolated to 12; 13"),
        ({"ages": (3, 6), "all_ages": (3, 7)}, "Age 7 is outside --ages"),
        ({"all_ages": (3, 10)}, "out of the table: 11"),
        ({"first_year": 1990, "early_mean": (1985, 1990)}, "--early-mean has no effect"),
    ],
)
def test_maturity_options_that_the_samples_cannot_bear(saved, options, message):
    fish = saved("fish.csv", maturity_samples())
    assert muppy.prepare_maturity(fish, df=3).warnings == []
    (warning,) = muppy.prepare_maturity(fish, **{"df": 3} | options).warnings
    assert message in warning


def test_a_maturity_table_is_never_empty(saved):
    with pytest.raises(muppy.InputError, match="after the samples, which end in 2021"):
        muppy.prepare_maturity(saved("fish.csv", maturity_samples()), df=3, first_year=2030)


def test_cpue_options_that_the_hauls_cannot_bear(saved):
    logbook = saved("hauls.csv", hauls()[0] | {"gear": np.full(6000, "trawl")})
    thinned, unused = muppy.prepare_cpue(logbook, min_share=0.985, factors=["gear"]).warnings[-2:]
    assert "--min-share leaves very few hauls" in thinned
    assert "--factor gear has no effect" in unused


def test_length_groups_too_wide_for_a_key(saved):
    files = {name: saved(f"{name}.csv", table) for name, table in catch_samples()[0].items()}
    result = muppy.prepare_catch(**files, length_weight=(0.0245, 2.757), bins=[500])
    assert "too few to tell 4 ages apart" in result.warnings[0]


def test_too_few_weights(saved):
    rows = [
        f"{2000 + y},{a},{a * 100 + y**3},{a * 90 + 7 * y}" for y in range(4) for a in (2, 3, 4)
    ]
    weights = saved("w.csv", "|".join(["year,age,catch_weight,survey_weight", *rows]))
    few, short = muppy.prepare_weights(weights, year=2003, mean_years=9).warnings
    assert "4 weights are few" in few
    assert "only 3 years" in short
