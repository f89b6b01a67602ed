"""What crews, residents and the council get: sheets, pages, reports and calendars."""
