"""Action plans: levers laid over a diagnostic, year by year to 2050."""
