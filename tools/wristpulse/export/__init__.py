"""Readings for hospital records: `inputs` -> `intervals` -> `fhir` (docs/fhir.md)."""
