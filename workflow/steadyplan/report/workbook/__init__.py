"""plan.xlsx, the planner's workbook."""
