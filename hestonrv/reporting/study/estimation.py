"""The section of an `estimation` experiment."""

from hestonrv.experiments.kinds import Estimation
from hestonrv.experiments.rows import Row, distinct, grouped, where
from hestonrv.reporting.study import estimation_tables
from hestonrv.reporting.study.arrangement import Arrangement
from hestonrv.reporting.study.estimation_figures import ESTIMATION_FIGURES, Sheet
from hestonrv.reporting.study.estimation_tables import seeing_v, shown, tabled
from hestonrv.reporting.study.formats import file_word, long_table
from hestonrv.reporting.study.section import Section


def present(section: Section, experiment: Estimation, tables: dict[str, list[Row]]) -> None:
    settings = grouped(shown(tables["errors"]), "rho", "regime")
    regimes = distinct(tables["errors"], "regime")
    from_v = seeing_v(experiment)
    for (rho, regime), rows in settings.items():
        suffix = f"_rho_{rho:.10g}_{file_word(regime, regimes)}" if len(settings) > 1 else ""
        setting = f"Regime {regime}, ρ = {rho:g}"
        arrangement = Arrangement.of(rows, experiment.columns, always=("entrant",))
        for name in experiment.figures:
            for own, words, labels in arrangement.figures(rows):
                if drawn := ESTIMATION_FIGURES[name](Sheet(own, arrangement, from_v)):
                    figure, caption = drawn
                    section.add_figure(figure, name + suffix + words, f"{caption} {setting}{labels}.")

        rows = tabled(rows, experiment)
        slopes = tabled(shown(where(tables["slopes"], rho=rho, regime=regime)), experiment)
        others = [
            estimation_tables.published(rows, experiment),
            *([estimation_tables.bounds(rows, experiment)] if experiment.bound else []),
            estimation_tables.centres(rows, experiment),
            estimation_tables.coverage(rows, experiment),
            estimation_tables.slopes(slopes, experiment),
        ]
        section.tables.append(estimation_tables.errors(rows, experiment))
        section.tables += [
            each._replace(caption=f"{each.caption}. {setting}.") for each in others if each.rows
        ]
    section.details += [long_table(name, rows) for name, rows in tables.items() if rows]
