"""Sheets, workbooks and exports, in the units that the user asks for."""
