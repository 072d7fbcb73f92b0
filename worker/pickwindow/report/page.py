"""Assembles the page. The headline is plain HTML, so that it shows in a preview that runs no script."""

import base64
import hashlib
import json
from html import escape
from importlib.resources import files
from string import Template

from pickwindow.domain.plan import Plan, Stats
from pickwindow.domain.window import Window
from pickwindow.report.baseline import saving
from pickwindow.report.data import page_data

_SCRIPTS = ("model.js", "elements.js", "floor.js", "sections.js", "search.js")


def render_page(window: Window, plan: Plan, greedy: Plan) -> str:
    script = '"use strict";\n' + "\n".join(map(_asset, _SCRIPTS))
    options = plan.options
    facts = (
        f"Site {plan.site} · strategy {options.strategy} · {options.engine} engine · "
        f"solved in {plan.stats.solve_seconds:.1f} s"
    )
    return Template(_asset("page.html")).substitute(
        window_id=escape(plan.window_id),
        facts=escape(facts),
        figures=_figures(window, plan, greedy),
        warnings=_warnings(plan),
        comparison=_comparison(plan.stats, greedy.stats) + _caveats(plan.stats, greedy),
        style=_asset("page.css"),
        # No id can end the script element once "<" is escaped, and the policy lets only this script run.
        data=json.dumps(page_data(window, plan), separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def _figures(window: Window, plan: Plan, greedy: Plan) -> str:
    stats = plan.stats
    missed = (
        f"{stats.must_pick_missed:,} of them must-pick"
        if stats.must_pick_missed
        else "none of them must-pick"
    )
    figures = [
        _saving_figure(stats, greedy.stats),
        ("Rack trips", f"{stats.rack_visits:,}", f"{stats.racks_used:,} of {len(window.racks):,} racks"),
        (
            "Orders picked",
            f"{stats.orders_picked:,}",
            f"of {len(window.orders):,} open",
        ),
        ("Pile-on", f"{stats.pile_on:,.2f}", "units for each trip"),
        ("Backlog", f"{len(plan.backlog):,}", missed if plan.backlog else "no order waits"),
        _gap_figure(plan),
    ]
    return "".join(
        f'<div class="figure"><dt>{name}</dt><dd class="value">{value}</dd><dd>{note}</dd></div>'
        for name, value, note in figures
    )


def _saving_figure(plan: Stats, greedy: Stats) -> tuple[str, str, str]:
    saved = saving(plan, greedy)
    if saved is None:
        return "Trips saved", "n/a", "one plan picks nothing"
    if saved.trips == 0:
        return "Trips saved", "0", "level with greedy"
    name, direction = ("Trips saved", "fewer") if saved.trips > 0 else ("Extra trips", "more")
    basis = " per order" if saved.is_scaled else ""
    return name, f"{abs(saved.trips):,}", f"{abs(saved.share):.0%} {direction}{basis} than greedy"


def _gap_figure(plan: Plan) -> tuple[str, str, str]:
    if plan.status == "optimal":
        return "Gap", "0%", "proved optimal"
    first = next((stage for stage in plan.stats.stages if stage.name == "first_stage"), None)
    if first is None or first.gap is None:
        return "Gap", "n/a", "no bound is known"
    unit = "racks" if plan.options.objective == "racks" else "in distance"
    return "Gap", f"{first.gap:.0%}", f"to a bound of {first.bound:,.0f} {unit}"


def _warnings(plan: Plan) -> str:
    items = "".join(f"<li>{escape(warning)}</li>" for warning in plan.warnings)
    return items and f'<ul class="warnings" aria-label="Warnings">{items}</ul>'


def _comparison(plan: Stats, greedy: Stats) -> str:
    has_distance = plan.distance is not None and greedy.distance is not None
    headings = ["Trips", "Orders", "Units", "Orders per trip", "Pile-on", *["Distance"] * has_distance]
    rows = [
        "<tr><th>Plan</th><th></th>" + "".join(f'<th class="number">{h}</th>' for h in headings) + "</tr>"
    ]
    for name, css_class, stats in (("This plan", "", plan), ("Greedy", "muted", greedy)):
        width = stats.rack_visits / max(plan.rack_visits, greedy.rack_visits, 1)
        cells = [f"{count:,}" for count in (stats.rack_visits, stats.orders_picked, stats.units_picked)]
        cells += [f"{stats.orders_picked / max(stats.rack_visits, 1):,.2f}", f"{stats.pile_on:,.2f}"]
        cells += [f"{stats.distance:,.0f}"] if has_distance else []
        bar = (
            f'<td class="wide"><div class="bar bare {css_class}"><i style="width:{width:.1%}"></i></div></td>'
        )
        rows.append(
            f"<tr><td>{name}</td>{bar}" + "".join(f'<td class="number">{c}</td>' for c in cells) + "</tr>"
        )
    return f"<table>{''.join(rows)}</table>"


def _caveats(plan: Stats, greedy: Plan) -> str:
    notes = []
    if (saved := saving(plan, greedy.stats)) and saved.is_scaled:
        notes.append(
            "The plans pick different numbers of orders, so they are compared per order: at its rate, greedy "
            f"would take {plan.rack_visits + saved.trips:,} trips for {plan.orders_picked:,} orders."
        )
    elif saved and plan.units_picked != greedy.stats.units_picked:
        notes.append("Both pick as many orders, but not the same ones. Pile-on compares them unit for unit.")
    if greedy.stats.solve_seconds >= greedy.options.time_limit_seconds:
        notes.append("Greedy reached its time limit, and might do better with more time.")
    return "".join(f'<p class="note">{note}</p>' for note in notes)
