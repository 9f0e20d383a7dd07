"""Case files, batch evaluation, audits, truncation studies and the published tables."""
