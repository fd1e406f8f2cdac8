"""`print_summary`'s decimals and styles, and summaries as LaTeX."""

import pytest
from support import flat
from typesetting import typeset

import statsmodels_aging as aging
from statsmodels_aging.formatting import format_estimate, format_pvalue, with_decimals
from statsmodels_aging.summary_table import SummaryTable
from statsmodels_aging.summary_table.latex import document, escape

DEVICES = aging.datasets.load_devices()


def test_decimals_and_styles(capsys):
    def printed(**options):
        result.print_summary(**options)
        return capsys.readouterr().out.removesuffix("\n")

    result = aging.nbue_test(DEVICES)
    assert f"Statistic {result.statistic:.6f} Critical" in flat(printed(decimals=6))
    assert f"p-value {result.pvalue:.2f} Method" in flat(printed(decimals=2))
    assert printed() == printed(style="ascii") == str(aging.nbue_test(DEVICES).summary())
    assert printed(style="html") == result.summary().as_html()
    assert printed(style="latex") == result.summary().as_latex()
    for options in ({"style": "pdf"}, {"decimals": -1}):
        with pytest.raises(ValueError, match="must be"):
            printed(**options)


def test_decimals_never_round_a_figure_to_nothing():
    with with_decimals(2):
        assert format_estimate(1234.567, 0.000017, 2e6) == "1,234.57 (1.70e-05 to 2,000,000.00)"
        assert [format_pvalue(0.004), format_pvalue(0.014, is_bound=True)] == ["< 0.01", "<= 0.02"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("<= 0.001", r"$\leq$ 0.001"),
        ("-0.5 and 3.46e-09", r"$-$0.5 and $3.46\times10^{-9}$"),
        ("pump-7, 2024-01-05, --by", "pump-7, 2024-01-05, -{}-by"),
        ("Ö λ₁²", r"\"{O} $\lambda${}$_{1}${}$^{2}$"),
    ],
)
def test_signs_in_latex(text, expected):
    assert escape(text) == expected


def test_any_summary_compiles_and_fits(tmp_path):
    wild = " ".join([*map(chr, range(33, 600)), *"≤≥−×±λΣ√∫∞₂ᵢ²–’“中я😀", r"\input{x}"])
    rows = [[f"[site {i}]", "a long sentence that wraps " * 4, "<= 1e-05"] for i in range(40)]
    summaries = [
        SummaryTable(rows, "50% & more", ["a", "b", "c"], [wild], [("Verdict", "word " * 40)]),
        aging.nbua_test(DEVICES, n_resamples=99).summary(),
        aging.aging_report(DEVICES, n_resamples=99).summary(),
    ]
    typeset(document("\n\n".join(summary.as_latex() for summary in summaries)), tmp_path)
