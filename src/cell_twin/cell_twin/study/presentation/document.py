"""A study as the JSON document of `cell study`."""

from dataclasses import asdict

from cell_twin.report.document import Json
from cell_twin.study.findings import Findings, Means, Row
from cell_twin.study.presentation import wording


def document(findings: Findings) -> Json:
    """Return the study with every set-up and every run."""
    study = findings.study
    return {
        "name": study.name,
        "duration": study.design.duration,
        "seeds": list(study.seeds),
        "confidence": study.design.confidence,
        "target": {measure.key: limit for measure, limit in study.target.items()},
        "answer": " ".join(wording.answer(findings)),
        "cheapest": findings.cheapest and findings.cheapest.set_up.values,
        "nearest": findings.nearest and findings.nearest.set_up.values,
        "baseline": findings.baseline.set_up.values,
        "set_ups": [_set_up(findings, row) for row in findings.rows],
    }


def _set_up(findings: Findings, row: Row) -> Json:
    return {
        "values": row.set_up.values,
        "cost": row.set_up.cost,
        "verdict": row.verdict.value,
        "measures": _intervals(row.means),
        "differences": _intervals(findings.differences(row)),
        "bottleneck": row.bottleneck,
        "runs": [
            {"seed": seed, "status": result.status.value, "note": result.note, **result.figures}
            | ({"figures": asdict(result.details)} if result.details else {})
            for seed, result in zip(findings.study.seeds, row.results, strict=True)
        ],
    }


def _intervals(means: Means) -> Json:
    return {
        measure.key: {
            "mean": mean.mean,
            "low": None if mean.half_width is None else mean.low,
            "high": None if mean.half_width is None else mean.high,
        }
        for measure, mean in means.items()
    }
