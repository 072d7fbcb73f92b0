"""Plans to documents, and back."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from typing import Any

from pickwindow.domain.plan import BacklogEntry, PickerWork, Plan, Stage, Stats
from pickwindow.domain.window import Options
from pickwindow.messages.findings import Findings
from pickwindow.messages.plan_form import PLAN
from pickwindow.messages.snapshot_form import SCHEMA_VERSION
from pickwindow.messages.wording import show

GAP_TOLERANCE = 1e-3  # another producer may round its gaps


def plan_document(plan: Plan) -> dict[str, Any]:
    document = assignments_document(plan)
    last = {name: document.pop(name) for name in ("warnings", "stats")}
    return document | backlog_document(plan) | last


def assignments_document(plan: Plan) -> dict[str, Any]:
    return _heading(plan) | {
        "status": plan.status,
        "options": {name: value for name, value in asdict(plan.options).items() if value is not None},
        "pickers": [_work_document(work) for work in plan.pickers],
        "warnings": list(plan.warnings),
        "stats": _stats_document(plan.stats),
    }


def backlog_document(plan: Plan) -> dict[str, Any]:
    return _heading(plan) | {"backlog": [_backlog_entry_document(entry) for entry in plan.backlog]}


def _heading(plan: Plan) -> dict[str, Any]:
    return {"schema_version": SCHEMA_VERSION, "window_id": plan.window_id, "site": plan.site}


def _work_document(work: PickerWork) -> dict[str, Any]:
    picks = [
        {"order": pick.order, "rack": pick.rack, "sku": pick.sku, "quantity": pick.quantity}
        for pick in work.picks
    ]
    return {"id": work.id, "orders": list(work.orders), "racks": list(work.racks), "picks": picks}


def _backlog_entry_document(entry: BacklogEntry) -> dict[str, Any]:
    document: dict[str, Any] = {"order": entry.order, "reason": entry.reason}
    if entry.skus:
        document["skus"] = list(entry.skus)
    if entry.detail is not None:
        document["detail"] = entry.detail
    return document


def _stats_document(stats: Stats) -> dict[str, Any]:
    return {
        "racks_used": stats.racks_used,
        "rack_visits": stats.rack_visits,
        "orders_picked": stats.orders_picked,
        "units_picked": stats.units_picked,
        "pile_on": float(stats.pile_on),
        "must_pick_missed": stats.must_pick_missed,
        **({} if stats.distance is None else {"distance": float(stats.distance)}),
        "solve_seconds": round(float(stats.solve_seconds), 6),
        "stages": [_stage_document(stage) for stage in stats.stages],
    }


def _stage_document(stage: Stage) -> dict[str, Any]:
    document: dict[str, Any] = {"name": stage.name, "seconds": round(float(stage.seconds), 6)}
    if stage.name == "rack_reduction" and stage.objective is None:
        return document
    gap = None if stage.gap is None else float(stage.gap)
    return document | {"objective": _figure(stage.objective), "bound": _figure(stage.bound), "gap": gap}


def _figure(value: float | None) -> float | None:
    """Racks and orders are written as integers."""
    if value is None:
        return None
    return float(value) if value % 1 else int(value)


@dataclass(frozen=True, slots=True)
class StatedPlan:
    """A plan, with what its document says and a `Plan` cannot."""

    plan: Plan
    options: dict[str, Any]  # only those that it names
    gaps: tuple[float | None, ...]  # by stage
    states_must_pick_missed: bool

    def gap_faults(self) -> Iterator[str]:
        for index, (stage, stated) in enumerate(zip(self.plan.stats.stages, self.gaps, strict=True)):
            true = stage.gap
            if (stated is None) != (true is None) or abs((stated or 0) - (true or 0)) > GAP_TOLERANCE:
                yield f"stats.stages[{index}].gap is {show(stated)}, objective and bound give {show(true)}"


def parse_plan(document: object) -> Plan:
    """Any producer's plan. Raises InvalidInputError for a wrong form, and does not judge the content."""
    return parse_stated_plan(document).plan


def parse_stated_plan(document: object) -> StatedPlan:
    findings = Findings()
    fields = PLAN.read(document, None, findings)
    findings.raise_errors()
    stats, options = fields["stats"], fields.get("options", {})
    gaps = tuple(stage.pop("gap", None) for stage in stats["stages"])
    plan = Plan(
        window_id=fields["window_id"],
        site=fields.get("site", "default"),
        status=fields["status"],
        options=Options(**options),
        pickers=fields["pickers"],
        backlog=fields["backlog"],
        warnings=fields.get("warnings", ()),
        stats=Stats(**stats | {"stages": tuple(Stage(**stage) for stage in stats["stages"])}),
    )
    return StatedPlan(plan, options, gaps, "must_pick_missed" in stats)
