"""The plan as an Excel workbook that a planner can send on."""
