"""An adopted plan against what was done: for the follow-up tab, the review and the workbook."""
