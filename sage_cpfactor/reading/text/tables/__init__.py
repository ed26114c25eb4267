"""Plain rows, CSV, spreadsheets and printed tables. ``several`` divides a text, and ``single`` reads each table.

It may import what ``text`` may, and the modules of ``text`` that are no forms.
"""
