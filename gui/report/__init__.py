"""Reports: a project's findings, diagrams, parts and studies as a PDF."""
