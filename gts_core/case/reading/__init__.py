"""From a folder, a zip or a workbook to a case."""
