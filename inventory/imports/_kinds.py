"""The kind of file that gives no settings, beside those of `amounts.KINDS`."""

ZONING = "zoning"
