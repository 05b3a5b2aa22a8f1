"""How each command's result is written: as text, JSON, CSV or a workbook."""
